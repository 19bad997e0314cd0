#pragma once

#include <cstdint>

namespace lv2check::runner {

/// From now on, a fatal signal or the supervisor's request for a stack is recorded before the player ends.
void watch_for_fatal_events();

/// Lets a stack overflow be reported on the second audio thread too, which has to call this.
void watch_second_thread();

/// Lets a function take an access fault for one that the runner staged, and so resume the plugin.
void set_fault_rescue(bool (*rescue)(std::uintptr_t address));

} // namespace lv2check::runner
