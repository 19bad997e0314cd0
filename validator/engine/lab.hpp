#pragma once

#include "checks/runtime/trial.hpp"
#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"
#include "validator/process/supervisor.hpp"
#include "validator/script/host/jobs.hpp"
#include "validator/script/host/presets.hpp"

#include <functional>
#include <map>
#include <memory>

namespace lv2check {

/// What one trial showed.
struct Examination {
  Findings findings{};
  Outcome outcome{}; ///< Of the trial's own script.
  std::vector<Script>
    failed_references{}; ///< Scripts that it was to be compared with, and that did not get to their end.

  const Draft* find(const Draft& like) const;
  /// The finding that ended the script, or null.
  const Draft* fatal_fault() const;
};

struct PlayOptions {
  TimeoutShares timeouts{};
  bool proves_determinism = true; ///< Whether a difference counts only once both sides have repeated themselves.
  bool needs_fresh_play = true;   ///< If not, the outcome of an equal job that did not need one either will do.
  bool may_resume = false;        ///< Whether a forked copy of an earlier instance will do, if that saves time.
  bool may_share_process = false; ///< Whether a process that has played other scripts will do.
  bool needs_closing = true;      ///< If not, the calls that only close the instances again are left out.
  bool needs_leak_stacks = true;  ///< Unwinding for them at every allocation is most of the sanitizer's time.
  std::optional<Instrumentation> instrumentation{}; ///< For the search. Its blocks are asked for when a player is new.
};

/// Plays trials to one plugin, each under the runtime that it needs, and has them judged.
class Lab {
public:
  Lab(const Bundle& bundle, const Plugin& plugin, const Limits& limits, std::vector<Preset> presets);

  const Plugin& plugin() const { return plugin_; }
  const Limits& limits() const { return limits_; }
  const std::vector<Preset>& presets() const { return presets_; }

  /// Whether the library has been seen to have a state interface.
  bool offers_state() const { return offers_state_; }
  /// Whether the plugin has started a thread in a trial so far.
  bool has_own_threads() const { return has_own_threads_; }

  /// The parts of the sandbox that were in force when the plugin was loaded.
  const std::optional<std::vector<std::string>>& protections() const { return protections_; }

  /// Gives the blocks that a new player of the search is to watch.
  void watch_blocks(std::function<std::vector<std::uint32_t>()> offsets) { watched_blocks_ = std::move(offsets); }
  /// Whether the plugin is built with a sanitizer, whose reports are read only once a player has ended.
  bool is_instrumented() const { return own_.is_instrumented; }

  /// Loads the plugin without instantiating it. Returns whether trials can be played.
  bool discover(Findings& findings);

  /// Why a trial cannot be played here, or "".
  std::string obstacle(const Trial& trial) const;

  /// Whether a trial shows the same in a process that plays other scripts too, as far as can be told beforehand.
  bool can_share_process(const Trial& trial) const;

  Examination examine(const Trial& trial, const PlayOptions& options = {});

  /// Captures the output and each saved state. If there is a `state`, the script's restorations of nothing get that.
  Outcome play_session(const Script& script, const SavedState* state);

  /// A cheap look that tells nothing of what is wrong. If this is false, trials have to show whether anything is.
  bool is_clean_under_sanitizer(const Script& script);

  const Runtime& runtime(RuntimeKind kind) const;
  Job job_for(const Trial& trial) const;

private:
  Outcome play(Job job, RuntimeKind kind, const PlayOptions& options);
  Outcome play_in_shared_process(Job job, const PlayOptions& options);
  Supervisor& supervisor_for(const Runtime& runtime);
  void compare(const Trial& trial, const RenderPlan& plan, const PlayOptions& options, Examination& examination);

  const Bundle& bundle_;
  const Plugin& plugin_;
  Limits limits_;
  std::vector<Preset> presets_;
  Runtime own_;
  Runtime sanitizer_;
  Runtime brief_sanitizer_;
  Runtime valgrind_;
  Runtime graphical_;
  std::map<const Runtime*, std::unique_ptr<Supervisor>> supervisors_;
  std::unique_ptr<Supervisor> search_supervisor_;
  std::unique_ptr<Supervisor> shrinking_supervisor_;
  std::function<std::vector<std::uint32_t>()> watched_blocks_;
  mutable KnownPorts known_ports_;
  std::map<std::string, Outcome> remembered_; ///< By runtime and job.
  std::size_t remembered_bytes_ = 0;
  std::optional<std::vector<std::string>> protections_;
  bool may_preload_ = false;
  bool offers_state_ = false;
  bool has_own_threads_ = false;
  int restless_plays_ = 0;
};

} // namespace lv2check
