#pragma once

#include "validator/protocol/journal.hpp"

#include <ucontext.h>

#include <array>
#include <csignal>
#include <cstdint>

namespace lv2check::runner {

inline constexpr std::array monitors_signals{
  SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGSYS, SIGXFSZ, stack_request_signal};

/// From now on, a fatal signal or the supervisor's request for a stack is recorded before the player ends.
void watch_for_fatal_events();

/// The handler needs a stack of its own, on each thread, to report that the plugin has used up the ordinary one.
using HandlerStack = std::array<char, 256U << 10U>;
void handle_signals_on(HandlerStack& memory);

/// Lets a function take an access fault for one that the runner staged, and so resume the plugin.
using FaultRescue = bool (*)(std::uintptr_t address, ucontext_t& context);
void set_fault_rescue(FaultRescue rescue);

} // namespace lv2check::runner
