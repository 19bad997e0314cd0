#include "validator/runner/monitors/plugin_threads.hpp"

#include "validator/base/file_descriptor.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/single_threaded.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>

namespace lv2check::runner {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr useconds_t time_between_looks = 100;

Seconds longest_wait{};
/// What is left for the whole script. Audio calls come by the thousand, and must not use up the time of the others.
Seconds time_for_audio_calls{};
Seconds time_for_other_calls{};
std::atomic<int> side_thread_count{0};
std::atomic<bool> has_had_side_thread{false};
bool has_seen_own_thread = false;
long emulators_thread = 0;

// These two do without the C library, whose calls are counted as the plugin's.

int open_directly(int folder, const char* name, int flags)
{
  return static_cast<int>(syscall(SYS_openat, folder, name, flags));
}

void poll_pause()
{
  const std::array<long, 2> pause{0, time_between_looks * 1000L}; // The kernel's timespec, whatever time_t is.
  syscall(SYS_nanosleep, pause.data(), nullptr);
}

FileDescriptor open_tasks()
{
  return FileDescriptor{open_directly(AT_FDCWD, "/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
}

/// The kernel's letter for what a thread is doing, or 0 if it has ended.
char state_of(const FileDescriptor& tasks, const char* name)
{
  const FileDescriptor task{open_directly(tasks.get(), name, O_PATH | O_CLOEXEC)};
  const FileDescriptor status{open_directly(task.get(), "stat", O_RDONLY | O_CLOEXEC)};
  // The state follows the thread's name, which is in parentheses.
  std::array<char, 64> text{};
  const char* name_end =
    read(status.get(), text.data(), text.size() - 3) > 0 ? std::strrchr(text.data(), ')') : nullptr;
  return name_end != nullptr ? name_end[2] : '\0';
}

/// Asks about each thread but the caller and the emulator's, until `is_it` says yes. It takes nothing from the heap,
/// whose layout would then depend on how often it has looked.
template<class Predicate>
bool any_other_thread(Predicate is_it)
{
  const FileDescriptor tasks = open_tasks();
  const pid_t own_id = gettid();
  alignas(dirent64) std::array<char, 4096> entries;
  for (ssize_t size = 0; (size = getdents64(tasks.get(), entries.data(), entries.size())) > 0;) {
    for (ssize_t offset = 0; offset < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(entries.data() + offset);
      offset += entry->d_reclen;
      const long id = std::strtol(entry->d_name, nullptr, 10);
      if (id != 0 && id != own_id && id != emulators_thread && is_it(tasks, entry->d_name)) {
        return true;
      }
    }
  }
  return false;
}

bool is_any_at_work()
{
  return any_other_thread([](const FileDescriptor& tasks, const char* name) {
    if (!has_had_side_thread && !std::exchange(has_seen_own_thread, true)) {
      record(seen::OwnThreads{});
    }
    const char state = state_of(tasks, name);
    return state == 'R' || state == 'D';
  });
}

} // namespace

void discount_emulators_thread()
{
#if !defined(__x86_64__)
  any_other_thread([](const FileDescriptor& /*tasks*/, const char* name) {
    emulators_thread = std::strtol(name, nullptr, 10);
    return true;
  });
#endif
}

bool has_other_threads()
{
  return any_other_thread([](const FileDescriptor& /*tasks*/, const char* /*name*/) { return true; });
}

std::uint32_t count_other_threads()
{
  std::uint32_t count = 0;
  any_other_thread([&](const FileDescriptor& /*tasks*/, const char* /*name*/) {
    ++count;
    return false;
  });
  return count;
}

bool is_asleep(pid_t thread)
{
  return state_of(open_tasks(), std::to_string(thread).c_str()) == 'S';
}

bool await_sleep_of_other_threads()
{
  // Only the plugin's own have to be waited for, and a process with none has only the host's.
  constexpr int looks = 200;
  for (int look = 0; look < looks; ++look) {
    if (!has_seen_own_thread || !is_any_at_work()) {
      return true;
    }
    poll_pause();
  }
  return false;
}

bool is_held_by_debugger(pid_t thread)
{
  return state_of(open_tasks(), std::to_string(thread).c_str()) == 't';
}

void set_wait_for_threads(double seconds, bool waits_after_audio_calls)
{
  longest_wait = Seconds{seconds};
  time_for_audio_calls = waits_after_audio_calls ? longest_wait / 4 : Seconds{};
  time_for_other_calls = longest_wait * 2;
}

void count_side_threads(int change)
{
  has_had_side_thread = true;
  side_thread_count += change;
}

void await_plugin_threads(bool is_after_audio_call, void (*on_delay)())
{
  if (__libc_single_threaded != 0 || side_thread_count > 0) {
    return;
  }
  Seconds& time_left = is_after_audio_call ? time_for_audio_calls : time_for_other_calls;
  const auto start = std::chrono::steady_clock::now();
  Seconds waited{};
  for (; waited < std::min(time_left, longest_wait) && is_any_at_work();
       waited = std::chrono::steady_clock::now() - start) {
    on_delay();
    poll_pause();
  }
  time_left -= waited;
  if (waited > Seconds{} && waited >= longest_wait) {
    record(seen::RestlessThreads{});
    set_wait_for_threads(0, false);
  }
}

} // namespace lv2check::runner
