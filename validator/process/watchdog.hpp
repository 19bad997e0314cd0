#pragma once

#include "validator/protocol/facts.hpp"

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <string>

namespace lv2check {

struct Limits {
  double call_seconds = 10;
  std::uint64_t memory_mebibytes = 2048;
  bool is_sandboxed = true;
  std::string sysroot{};          ///< Where a library for another processor finds its system's files.
  std::uint32_t x86_64_level = 0; ///< If not 0, an x86-64 library runs on an emulated processor with no more than that.
};

/// The shares of the timeout that the calls of one job get.
struct TimeoutShares {
  double calls = 1;
  double set_up = 1; ///< Loading and instantiating, which may take long whatever the script goes on to do.
};

inline bool is_set_up(Call call)
{
  return call == Call::load || call == Call::instantiate || call == Call::ui_load || call == Call::ui_instantiate;
}

/// What an emulator adds to the plugin's own needs.
struct Overhead {
  double slowness = 1; ///< It applies only while the player works. Waiting takes no longer than it would anywhere.
  std::uint64_t mebibytes = 0;
};

/// Decides when a player has to be stopped.
///
/// Its clock leaves out the time that the player spent waiting for a core, so a busy machine causes no hangs.
class Watchdog {
public:
  Watchdog(const Limits& limits, const TimeoutShares& timeouts, const Overhead& overhead = {});

  void watch(pid_t player);

  /// The limit that the player has passed, if any. To be called several times a second.
  std::optional<Fact> check(std::uint64_t calls_begun, Call call);

private:
  void advance_clock(double pace);

  Overhead overhead_;
  std::uint64_t memory_mebibytes_;
  double call_seconds_;
  double set_up_seconds_;
  pid_t player_ = 0;
  double last_wall_time_;
  double last_wait_time_ = 0;
  double last_work_time_ = 0;
  double seconds_ = 0;
  double call_start_ = 0;
  double next_look_at_files_ = 0.02; ///< Most scripts are over by then.
  std::uint64_t calls_begun_ = 0;
};

} // namespace lv2check
