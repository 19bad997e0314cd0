#pragma once

#include "validator/runner/ui/hand.hpp"
#include "validator/runner/ui/ui_instance.hpp"

#include <array>
#include <chrono>
#include <deque>
#include <set>

namespace lv2check::runner {

/// Plays the steps that concern UIs, as the host's own user interface and the person in front of it would.
class Desk {
public:
  Desk(const Job& job, Host& host) : job_{job}, host_{host} {}

  void select(std::uint32_t instance);
  /// That of the selected instance, or null.
  UiInstance* ui() const { return open_[selected_]; }

  /// Returns false if the UI cannot be loaded, or refuses.
  bool open(const step::OpenUi& step, const LV2_Descriptor& descriptor, Instance* plugin);

  void play(const step::IdleUi& step);
  void play(const step::LookAtUi& step);
  void play(const step::RedrawUi& step);
  void play(const step::ResizeUi& step);
  void play(const step::HideUi& step);
  void play(const step::CloseUi& step);

  template<class Gesture>
  void play(const Gesture& gesture)
  {
    prepare_gesture(gesture.at);
    hand_(gesture);
    finish_gesture();
  }

private:
  void let_uis_answer();
  void idle(unsigned rounds);
  void prepare_gesture(Point point);
  void finish_gesture();
  std::string picture(const Area& area) const;
  void record_picture(const Area& area, const std::string& pixels) const;
  /// How many steps of this kind are still to come.
  std::ptrdiff_t later_steps(bool (*is_of_kind)(const Step&)) const;
  /// Whether the job is to describe a fault in full.
  bool is_thorough() const { return job_.heap_watch.records_stacks; }
  seen::UiHoldings holdings(const UiFrame& frame, bool is_closed);
  void record_holdings(const seen::UiHoldings& held, std::ptrdiff_t later_measures) const;

  const Job& job_;
  Host& host_;
  std::deque<UiInstance> uis_;
  std::array<UiInstance*, instance_limit> open_{};
  std::uint32_t selected_ = 0;
  Hand hand_{[this] { let_uis_answer(); }};
  std::chrono::steady_clock::time_point opening_time_{};
  std::chrono::steady_clock::time_point last_round_{};
  std::set<std::uint32_t> lingering_clients_;
  double seconds_to_open_ = 0;
  unsigned idle_rounds_ = 0; ///< Since the last opening.
  bool has_popup_ = false;   ///< After the last gesture.
  std::optional<std::uint32_t> threads_after_first_closing_;
};

} // namespace lv2check::runner
