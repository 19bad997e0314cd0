#pragma once

#include "validator/campaign/detours.hpp"
#include "validator/campaign/leak_suspects.hpp"
#include "validator/play/process_executor.hpp"
#include "validator/script/host/concessions.hpp"
#include "validator/search/search.hpp"

#include <chrono>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace lv2check {

/// Plays trials to one plugin, teaches the search, and hands each new suspect to triage.
class Hunt {
public:
  /// `bundle_path` is what reproducers call the bundle.
  Hunt(ProcessExecutor& executor, Search& search, std::string bundle_path, std::uint64_t shrinking_tries,
       Findings& findings);

  /// A trial that ends early is played again without the cause, and then come its sequels.
  void play(Trial trial, const std::vector<Probe>& probes = {});

  /// For a trial with a UI, whose caller knows better what to leave out. `ui_blocks` are watched in its library.
  ///
  /// `trial` becomes what was played. Empty if nothing was.
  std::optional<Examination> play_once(Trial& trial, const std::vector<std::uint32_t>& ui_blocks);

  /// Plays the scripts that have kept memory so far under LeakSanitizer.
  void seek_leaks();

  /// For a level that will not call that.
  void forgo_leaks() { seeks_leaks_ = false; }

  /// For a hunt that only seeks code. It passes over the faults that it need not steer around.
  void forgo_proof() { seeks_proof_ = false; }

  /// Plays as a host does that has only this length, and only the usual rate.
  void keep_to_blocks_of(std::uint32_t frames);

  /// If not, the search only counts what is reached, and builds on none of it.
  void set_teaching(bool teaches) { teaches_ = teaches; }

  /// Adds the findings, and says what was left out.
  void conclude();

  bool knows(const Draft& sight) const { return known_.find(sight) != nullptr; }
  std::chrono::steady_clock::duration time_in_triage() const { return time_in_triage_; }
  bool is_stopped() const { return is_stopped_; }
  bool has_reached_run() const { return has_reached_run_; }
  /// The calls of run() in the trials that got to their end.
  std::uint64_t runs() const { return runs_; }

private:
  bool make_playable(Trial& trial);
  Examination look(const Trial& trial, const std::vector<Probe>& probes);
  void take(const Trial& trial, const Examination& examination);
  void settle(const Suspect& suspect);
  void record(const Suspect& suspect, Suspect proof, std::optional<Recurrence> recurrence);
  std::optional<Trial> retry_for(const Trial& trial, Examination& examination);
  std::optional<Trial> retry_without(const KnownFault& fault, Trial trial);
  std::optional<Trial> retry_for_unexplained(const Trial& trial, Examination& examination);
  bool negotiate(const Trial& trial);
  void finish(const Trial& trial, const Examination& examination);
  void list_limits();

  ProcessExecutor& executor_;
  Search& search_;
  const Plugin& plugin_;
  std::string bundle_path_;
  std::uint64_t shrinking_tries_;
  Findings& findings_;
  KnownFaults known_;
  Detours detours_;
  LeakSuspects leak_suspects_;
  std::optional<Concession> concession_;
  std::vector<std::pair<Draft, std::uint32_t>> vanished_; ///< With the number of plays in which each did not show.
  std::set<std::string> sequels_;
  std::vector<std::string> cut_short_;
  std::chrono::steady_clock::duration time_in_triage_{};
  std::uint64_t played_ = 0;
  std::uint64_t unplayed_ = 0;
  std::uint64_t runs_ = 0;
  std::uint64_t stalls_ = 0;
  std::uint64_t heap_failures_ = 0;
  bool teaches_ = true;
  bool seeks_leaks_ = true;
  bool seeks_proof_ = true;
  bool keeps_to_usual_rate_ = false;
  bool has_grown_patient_ = false; ///< During the latest look.
  bool has_instantiated_ = false;
  bool has_reached_run_ = false;
  bool is_stopped_ = false;
};

} // namespace lv2check
