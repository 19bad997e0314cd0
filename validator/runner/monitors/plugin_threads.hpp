#pragma once

#include <sys/types.h>

#include <cstdint>

// A real host leaves time between its calls. Without that, the outcome would depend on how far the plugin's own threads
// have got, so the player lets them come to rest.
namespace lv2check::runner {

/// For a process that has just been forked. qemu gives each a thread of its own.
void discount_emulators_thread();

bool has_other_threads();
std::uint32_t count_other_threads();
bool is_asleep(pid_t thread);
/// Returns false if one is still at work after some milliseconds.
bool await_sleep_of_other_threads();
bool is_held_by_debugger(pid_t thread);

/// The longest wait, in seconds. With 0 there is none.
void set_wait_for_threads(double seconds, bool waits_after_audio_calls);

/// Counts the host's further threads in and out. While there is one, calls are meant to overlap, and nothing waits.
void count_side_threads(int change);

/// Returns once no other thread is at work, or the wait is over. `on_delay` is called while that takes.
void await_plugin_threads(bool is_after_audio_call, void (*on_delay)());

} // namespace lv2check::runner
