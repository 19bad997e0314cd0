#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"
#include "validator/script/host/abilities.hpp"

#include <array>
#include <cstdint>
#include <map>
#include <optional>

namespace lv2check {

/// What is wrong, or null.
using Complaint = const char*;

bool offers(const HostSetup& host, std::string_view feature);

/// No fewer bytes than the body of its event has.
std::size_t most_bytes_of(const Message& message);

/// Follows the instances through their lives, and objects to a step that does not fit where they are.
class Lifecycle {
public:
  Lifecycle(const Plugin& plugin, const HostSetup& host) : plugin_{plugin}, host_{host} {}

  bool exists() const { return states_[0].exists || states_[1].exists || states_[0].ui || states_[1].ui; }

  Complaint take(const Step& step);

private:
  struct Queue {
    std::uint32_t last_frame = 0;
    std::size_t bytes = 16;
  };

  struct UiState {
    bool is_resizable = false;
    bool has_been_seen = false;
  };

  struct InstanceState {
    bool exists = false;
    bool awaits_default_state = false;
    bool is_connected = false;
    bool is_active = false;
    bool is_morphed = false;
    std::optional<std::uint32_t> block_length{}; ///< If it has been changed.
    std::map<std::uint32_t, Queue> queues{};
    std::optional<UiState> ui{};
  };

  Complaint check(const step::Instantiate& step);
  Complaint check(const step::RestoreDefaultState& step);
  Complaint check(const step::Connect& step);
  Complaint check(const step::Activate& step);
  Complaint check(const step::Deactivate& step);
  Complaint check(const step::Cleanup& step);
  Complaint check(const step::SetControl& step) const;
  static Complaint check(const step::SetSignal& step);
  Complaint check(const step::Modulate& step) const;
  Complaint check(const step::Interleave& step);
  Complaint check(const step::SendMidi& step);
  Complaint check(const step::Run& step) { return run(state(), step); }
  Complaint check(const step::Select& step);
  Complaint check(const step::RunTogether& step);
  Complaint check(const step::Reload& step) const;
  Complaint check(const step::Send& step);
  Complaint check(const step::Save& step);
  Complaint check(const step::Restore& step) const;
  Complaint check(const step::Reopen& step);
  Complaint check(const step::RunDuringState& step);
  Complaint check(const step::GetOptions& step) const;
  Complaint check(const step::SetBlockLength& step);
  Complaint check(const step::Morph& step);
  Complaint check(const step::OpenUi& step);
  static Complaint check(const step::IdleUi& /*step*/) { return nullptr; }
  static Complaint check(const step::RedrawUi& /*step*/) { return nullptr; }
  static Complaint check(const step::HideUi& /*step*/) { return nullptr; }
  Complaint check(const step::CloseUi& step);
  Complaint check(const step::LookAtUi& step);
  Complaint check(const step::ResizeUi& step);
  Complaint check(const step::Click& step) { return reach(step.at); }
  Complaint check(const step::Drag& step);
  Complaint check(const step::Wheel& step) { return reach(step.at); }
  Complaint check(const step::Type& step);

  Complaint reach(Point point);
  bool is_parameter(const message::Set& set);
  bool can_restore_during_runs() const;
  bool takes(const Port& port, const Message& message);
  Complaint queue(std::uint32_t port, std::uint32_t frame, std::size_t bytes);
  Complaint run(InstanceState& instance, const step::Run& step) const;
  InstanceState& state() { return states_[selected_]; }

  const Plugin& plugin_;
  const HostSetup& host_;
  std::optional<std::vector<Parameter>> parameters_;
  std::array<InstanceState, instance_limit> states_{};
  std::uint32_t selected_ = 0;
  bool has_saved_ = false;
};

} // namespace lv2check
