#pragma once

#include "validator/process/runtime.hpp"
#include "validator/process/shared_journal.hpp"
#include "validator/process/watchdog.hpp"
#include "validator/protocol/job.hpp"
#include "validator/protocol/observation.hpp"

#include <optional>

namespace lv2check {

/// Has jobs played by a runner, which it starts, watches and replaces as needed.
class Supervisor {
public:
  Supervisor(const Limits& limits, Runtime runtime);

  /// Whatever the plugin does becomes an observation. Throws Failure if the runner itself does not work.
  Outcome play(Job job, const TimeoutShares& timeouts = {});

  /// Whether the last job has left its player waiting for the next.
  bool has_waiting_player() const { return has_waiting_player_; }

private:
  /// How a player's life ended, as seen from outside.
  struct Ending {
    std::optional<int> wait_status{};
    std::optional<Fact> passed_limit{};
    bool has_started = false;
    bool is_waiting = false;
  };

  void send(Job& job);
  Outcome play_once(Job& job, const TimeoutShares& timeouts);
  Ending await_ending(const Job& job, const TimeoutShares& timeouts);
  bool read_notices(pid_t& player, Ending& ending);
  void ask_for_stack(pid_t player);
  void explain_ending(const Ending& ending, Outcome& outcome) const;
  void read_tool_report(const std::string& library, Outcome& outcome) const;

  Limits limits_; ///< Stretched for the runtime.
  Runtime runtime_;
  SharedJournal journal_;
  std::optional<ContainedProcess> runner_;
  std::optional<State> runners_default_state_;
  bool has_waiting_player_ = false;
};

} // namespace lv2check
