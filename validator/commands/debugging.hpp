#pragma once

#include "validator/commands/replay.hpp"

namespace lv2check {

/// Turns this process into gdb, stopped at the fault of the first reproducer that the options select. Returns only by
/// throwing.
[[noreturn]] void replay_in_debugger(const ReplayOptions& options);

} // namespace lv2check
