#pragma once

namespace lv2check {

/// Thrown to unwind, and so to clean up, once the user has asked lv2check to stop.
struct Interrupted {};

/// From now on SIGINT, SIGTERM and SIGHUP are noted instead of ending the program.
void defer_interruptions();

void throw_if_interrupted();

/// Ends the program by the signal that interrupted it, if any did, so that a calling shell sees that.
void end_if_interrupted();

} // namespace lv2check
