#pragma once

#include "validator/process/contained_process.hpp"
#include "validator/process/shared_journal.hpp"
#include "validator/process/watchdog.hpp"
#include "validator/protocol/job.hpp"
#include "validator/protocol/observation.hpp"

#include <optional>

namespace lv2check {

/// Has jobs played by a runner, which it starts, watches and replaces as needed.
class Supervisor {
public:
  explicit Supervisor(const Limits& limits) : limits_{limits} {}

  /// Whatever the plugin does becomes an observation. Throws Failure if the runner itself does not work.
  Outcome play(const Job& job);

private:
  /// How a player's life ended, as seen from outside.
  struct Ending {
    std::optional<int> wait_status{};
    std::optional<Fact> passed_limit{};
  };

  Outcome play_once(const Job& job);
  Ending await_ending();
  bool read_notices(pid_t& player, Ending& ending);
  void ask_for_stack(pid_t player);
  void explain_ending(const Ending& ending, Outcome& outcome) const;

  Limits limits_;
  SharedJournal journal_;
  std::optional<ContainedProcess> runner_;
};

} // namespace lv2check
