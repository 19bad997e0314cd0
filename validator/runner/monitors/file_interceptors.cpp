// The functions that open files and sockets, replaced to learn what the sandbox refuses and what paths are used.

#include "validator/runner/host/state_files.hpp"
#include "validator/runner/monitors/effort.hpp"
#include "validator/runner/monitors/file_monitor.hpp"
#include "validator/runner/monitors/kernel_access.hpp"
#include "validator/runner/monitors/originals.hpp"
#include "validator/runner/monitors/realtime_monitor.hpp"
#include "validator/runner/monitors/syscall_monitor.hpp"

#include <linux/fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <type_traits>

namespace lv2check::runner {
namespace {

using Arguments = std::array<Word, 6>;

Word call_with(Original original, const Arguments& arguments)
{
  const auto [a, b, c, d, e, f] = arguments;
  return original(a, b, c, d, e, f);
}

template<class Result>
bool is_failure(Word result)
{
  return std::is_pointer_v<Result> ? result == 0 : static_cast<int>(result) == -1;
}

char* as_text(Word argument)
{
  return reinterpret_cast<char*>(argument); // NOLINT(performance-no-int-to-ptr): it came in a register
}

/// For mkstemp and its like, which write the name that they chose into their argument.
bool fills_in_its_path(std::string_view function)
{
  return function.starts_with("mk") && function.find("temp") != std::string_view::npos;
}

/// Leaves errno as the call did.
template<class Result>
Word watch_path_call(const char* function, Original original, Arguments arguments, std::size_t position)
{
  const KernelAccess access;
  ++effort.files;
  char* const path = as_text(arguments[position]);
  const std::string pattern = fills_in_its_path(function) ? path : "";
  Word result = call_with(original, arguments);
  if (!is_failure<Result>(result)) {
    return result;
  }
  int error_number = errno;
  if (std::string stand_in = stand_in_for(pattern.empty() ? path : pattern.c_str(), error_number); !stand_in.empty()) {
    arguments[position] = reinterpret_cast<Word>(stand_in.data());
    result = call_with(original, arguments);
    error_number = errno;
    stand_in.copy(path, pattern.size(), stand_in.size() - pattern.size());
    result = result == arguments[position] ? reinterpret_cast<Word>(path) : result;
  }
  if (is_failure<Result>(result)) {
    note_failed_file_call(function, path, error_number);
  }
  errno = error_number;
  return result;
}

template<class Result>
Word watch_shared_memory_call(Original original, const Arguments& arguments)
{
  const KernelAccess access;
  const Word result = call_with(original, arguments);
  const int error_number = errno;
  if (is_failure<Result>(result)) {
    note_failed_shared_memory_call(as_text(arguments[0]), error_number);
  }
  errno = error_number;
  return result;
}

/// `stand_in` gives what the call would have returned with a network.
template<class StandIn>
Word watch_network_call(Original original, const Arguments& arguments, StandIn stand_in)
{
  const KernelAccess access;
  const Word result = call_with(original, arguments);
  const int error_number = errno;
  if (is_failure<int>(result) && note_failed_network_call(error_number)) {
    return stand_in();
  }
  errno = error_number;
  return result;
}

/// It takes whatever is written to it.
Word stand_in_socket()
{
  return static_cast<Word>(syscall(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR));
}

} // namespace

#define WATCH_AS(name, prologue, ...)                                                                                  \
  FIND_ORIGINAL(name)                                                                                                  \
  Word watch_##name(Word, Word, Word, Word, Word, Word) asm(#name);                                                    \
  Word watch_##name(Word a, Word b, Word c, Word d, Word e, Word f)                                                    \
  {                                                                                                                    \
    prologue;                                                                                                          \
    const Original original = ORIGINAL(name);                                                                          \
    const Arguments arguments{a, b, c, d, e, f};                                                                       \
    return __VA_ARGS__;                                                                                                \
  }
#define WATCH_PATH(Result, name, position)                                                                             \
  WATCH_AS(name, NOTE_SYSTEM_CALL(#name), watch_path_call<Result>(#name, original, arguments, position))
#define WATCH_STDIO(name)                                                                                              \
  WATCH_AS(name, const Interception interception(seen::StdioCall{}, #name),                                            \
           watch_path_call<void*>(#name, original, arguments, 0))
#define WATCH_SHARED_MEMORY(Result, name)                                                                              \
  WATCH_AS(name, NOTE_SYSTEM_CALL(#name), watch_shared_memory_call<Result>(original, arguments))
#define WATCH_NETWORK(name, result)                                                                                    \
  WATCH_AS(name, NOTE_SYSTEM_CALL(#name), watch_network_call(original, arguments, [&]() -> Word { return result; }))

WATCH_STDIO(fopen)
WATCH_STDIO(fopen64)
WATCH_PATH(int, open, 0)
WATCH_PATH(int, open64, 0)
WATCH_PATH(int, __open_2, 0)
WATCH_PATH(int, __open64_2, 0)
WATCH_PATH(int, creat, 0)
WATCH_PATH(int, creat64, 0)
WATCH_PATH(int, access, 0)
WATCH_PATH(int, stat, 0)
WATCH_PATH(int, stat64, 0)
WATCH_PATH(int, lstat, 0)
WATCH_PATH(int, lstat64, 0)
WATCH_PATH(int, mkdir, 0)
WATCH_PATH(int, mkfifo, 0)
WATCH_PATH(int, mkstemp, 0)
WATCH_PATH(int, mkstemp64, 0)
WATCH_PATH(int, mkstemps, 0)
WATCH_PATH(int, mkostemp, 0)
WATCH_PATH(int, mkostemp64, 0)
WATCH_PATH(int, openat, 1)
WATCH_PATH(int, openat64, 1)
WATCH_PATH(int, statx, 1)
WATCH_PATH(int, rename, 1)
WATCH_PATH(int, symlink, 1)
WATCH_PATH(void*, opendir, 0)
WATCH_PATH(void*, mkdtemp, 0)
#if defined(__arm__) // What stat and lstat are called where time_t has been widened.
WATCH_PATH(int, __stat64_time64, 0)
WATCH_PATH(int, __lstat64_time64, 0)
#endif
WATCH_SHARED_MEMORY(int, shm_open)
WATCH_SHARED_MEMORY(void*, sem_open)
WATCH_NETWORK(socket, stand_in_socket())
WATCH_NETWORK(bind, 0)
WATCH_NETWORK(connect, 0)
WATCH_NETWORK(sendto, c)

FIND_ORIGINAL(getaddrinfo)
Word watch_getaddrinfo(Word, Word, Word, Word) asm("getaddrinfo");
Word watch_getaddrinfo(Word node, Word service, Word hints, Word addresses)
{
  const KernelAccess access;
  const Word result = ORIGINAL(getaddrinfo)(node, service, hints, addresses, 0, 0);
  if (static_cast<int>(result) != 0 && note_failed_network_call(ENETUNREACH)) {
    return ORIGINAL(getaddrinfo)(reinterpret_cast<Word>("127.0.0.1"), service, hints, addresses, 0, 0);
  }
  return result;
}

// The C library's own ignores TMPDIR, and so would write where the sandbox refuses it.
FILE* temporary_file() asm("tmpfile");
FILE* temporary_file()
{
  const Interception interception{seen::StdioCall{}, "tmpfile"};
  std::string path = scratch_folder() + "/tmpfXXXXXX";
  const int descriptor = mkstemp(path.data());
  return descriptor >= 0 && unlink(path.c_str()) == 0 ? fdopen(descriptor, "w+b") : nullptr;
}

[[gnu::alias("tmpfile")]] FILE* large_temporary_file() asm("tmpfile64");

} // namespace lv2check::runner
