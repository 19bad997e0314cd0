#pragma once

#include <ucontext.h>

#include <cstdint>

namespace lv2check::runner {

/// From now on, each system call that the plugin makes on this thread in an audio call is recorded, and then carried
/// out. Returns false where the kernel or the processor lacks syscall user dispatch.
bool watch_system_calls();

/// Records one that an audio call makes, unless it is harmless.
void note_system_call(long number, std::uint32_t second_argument, const ucontext_t* interrupted);

/// Where they cannot be trapped, the C library's functions that make one stand in for them.
#if defined(__x86_64__)
#define NOTE_SYSTEM_CALL(name)
#else
#define NOTE_SYSTEM_CALL(name) const Interception system_call(seen::SystemCall{}, name)
#endif

} // namespace lv2check::runner
