#pragma once

namespace lv2check::runner {

/// From now on, a fatal signal or the supervisor's request for a stack is recorded before the player ends.
void watch_for_fatal_events();

} // namespace lv2check::runner
