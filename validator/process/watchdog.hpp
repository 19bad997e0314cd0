#pragma once

#include "validator/protocol/facts.hpp"

#include <sys/types.h>

#include <cstdint>
#include <optional>

namespace lv2check {

struct Limits {
  double call_seconds = 10;
  std::uint64_t memory_mebibytes = 2048;
  bool is_sandboxed = true;
};

/// Decides when a player has to be stopped.
///
/// Its clock leaves out the time that the player spent waiting for a core, so a busy machine causes no hangs.
class Watchdog {
public:
  explicit Watchdog(const Limits& limits);

  void watch(pid_t player) { player_ = player; }

  /// The limit that the player has passed, if any. To be called several times a second.
  std::optional<Fact> check(std::uint64_t calls_begun);

private:
  void advance_clock();

  const Limits& limits_;
  pid_t player_ = 0;
  double last_wall_time_;
  double last_wait_time_ = 0;
  double seconds_ = 0;
  double call_start_ = 0;
  std::uint64_t calls_begun_ = 0;
};

} // namespace lv2check
