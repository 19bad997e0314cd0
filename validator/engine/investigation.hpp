#pragma once

#include "validator/engine/detours.hpp"
#include "validator/engine/fast_loop.hpp"
#include "validator/engine/lab.hpp"
#include "validator/script/host/concessions.hpp"

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace lv2check {

/// Plays one plugin's trials. It confirms and shrinks each new fault, and steers later trials around the known ones.
class Investigation {
public:
  /// `bundle_path` is what reproducers call the bundle.
  Investigation(Lab& lab, FastLoop& fast_loop, std::string bundle_path, int shrinking_tries, Findings& findings);

  /// The fast loop plays it first if it can, with these probes, and a fresh process only if that shows anything new.
  void play(Trial trial, const std::vector<Probe>& probes = {});

  /// From here on, a call that outlasts a second is taken for a suspect. Only the whole timeout makes it a finding.
  void shorten_timeouts();

  /// Adds what was found, and what was left untried, to the findings.
  void conclude();

  /// Nothing more is played once the plugin has refused to start, or keeps running into a limit.
  bool is_stopped() const { return is_stopped_; }
  bool has_reached_run() const { return has_reached_run_; }

  /// The calls of run() so far, in trials that were played to their end.
  std::uint64_t runs() const { return runs_; }

private:
  using Sight = std::tuple<const Rule*, std::string, std::string>;

  static Sight sight_of(const Draft& draft) { return {draft.rule, std::string{draft.key().second}, draft.site}; }

  bool is_playable(Trial& trial);
  Examination examine_around_faults(Trial& trial, const std::vector<Probe>& probes);
  /// Nothing if the trial has to be played in a fresh process.
  std::optional<Examination> look_quickly(const Trial& trial, const std::vector<Probe>& probes,
                                          std::vector<Draft>& suspects);
  void confirm_heap_faults(const Trial& trial);
  bool is_new(const Trial& trial, const Draft& draft) const;
  bool negotiate(const Trial& trial, const Outcome& refusal);
  /// Returns false if a suspect has proved to be only slow.
  bool take(const Trial& trial, const Examination& examination);
  bool investigate(const Trial& trial, const Examination& examination, const Draft& draft);
  double short_share() const;
  void count_false_alarms(const std::vector<Draft>& suspects, const Examination& examination);
  void count_stall(const Outcome& outcome);

  Lab& lab_;
  FastLoop& fast_loop_;
  const Plugin& plugin_;
  std::string bundle_path_;
  int shrinking_tries_;
  Findings& findings_;
  Detours detours_;
  std::optional<Concession> concession_;
  std::vector<Draft> found_;
  std::set<Sight> sights_;
  std::set<std::string> sequels_; ///< The names of those that have been played.

  std::vector<std::string> cut_short_; ///< The names of the trials that never got to their end.
  std::vector<std::string> unplayed_;
  std::uint64_t runs_ = 0;
  double timeout_share_ = 1;
  int stalls_ = 0;
  bool is_slow_ = false; ///< A call has needed more than the shortened timeout.
  bool has_instantiated_ = false;
  bool has_reached_run_ = false;
  bool is_stopped_ = false;
};

} // namespace lv2check
