#pragma once

namespace lv2check::runner {

/// From now on, each system call that the plugin makes on this thread in an audio call is recorded, and then carried
/// out. Returns false where the kernel or the processor lacks syscall user dispatch.
bool watch_system_calls();

} // namespace lv2check::runner
