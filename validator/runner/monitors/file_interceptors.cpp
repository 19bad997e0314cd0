// The functions that open files and sockets, replaced to learn what the sandbox refuses and what paths are used.

#include "validator/runner/host/state_files.hpp"
#include "validator/runner/monitors/effort.hpp"
#include "validator/runner/monitors/file_monitor.hpp"
#include "validator/runner/monitors/guarded_heap.hpp"
#include "validator/runner/monitors/originals.hpp"
#include "validator/runner/monitors/realtime_monitor.hpp"
#include "validator/runner/monitors/static_data.hpp"
#include "validator/runner/monitors/syscall_monitor.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <type_traits>

namespace lv2check::runner {
namespace {

/// Calls `note` with the error of a call that fails, and leaves errno as the call did.
template<class Result, class Call, class Note>
Word watch_for_failure(Call call, Note note)
{
  open_block_tails();
  open_static_data();
  ++effort.files;
  const Word result = call();
  if (std::is_pointer_v<Result> ? result == 0 : static_cast<int>(result) == -1) {
    const int error_number = errno;
    note(error_number);
    errno = error_number;
  }
  return result;
}

const char* as_text(Word argument)
{
  return reinterpret_cast<const char*>(argument); // NOLINT(performance-no-int-to-ptr): it came in a register
}

} // namespace

#define WATCH_AS(Result, name, prologue, note)                                                                         \
  FIND_ORIGINAL(name)                                                                                                  \
  Word watch_##name(Word, Word, Word, Word, Word, Word) asm(#name);                                                    \
  Word watch_##name(Word a, Word b, Word c, Word d, Word e, Word f)                                                    \
  {                                                                                                                    \
    prologue;                                                                                                          \
    return watch_for_failure<Result>([&] { return ORIGINAL(name)(a, b, c, d, e, f); },                                 \
                                     [&]([[maybe_unused]] int error) { note; });                                       \
  }

#define WATCH_PATH(Result, name, path)                                                                                 \
  WATCH_AS(Result, name, NOTE_SYSTEM_CALL(#name), note_failed_file_call(#name, as_text(path), error))
#define WATCH_STDIO(name)                                                                                              \
  WATCH_AS(void*, name, const Interception interception(seen::StdioCall{}, #name),                                     \
           note_failed_file_call(#name, as_text(a), error))
#define WATCH_SHARED_MEMORY(Result, name)                                                                              \
  WATCH_AS(Result, name, NOTE_SYSTEM_CALL(#name), note_failed_shared_memory_call(as_text(a), error))
#define WATCH_NETWORK(name) WATCH_AS(int, name, NOTE_SYSTEM_CALL(#name), note_failed_network_call(error))

WATCH_STDIO(fopen)
WATCH_STDIO(fopen64)
WATCH_PATH(int, open, a)
WATCH_PATH(int, open64, a)
WATCH_PATH(int, __open_2, a)
WATCH_PATH(int, __open64_2, a)
WATCH_PATH(int, creat, a)
WATCH_PATH(int, creat64, a)
WATCH_PATH(int, access, a)
WATCH_PATH(int, stat, a)
WATCH_PATH(int, stat64, a)
WATCH_PATH(int, lstat, a)
WATCH_PATH(int, lstat64, a)
WATCH_PATH(int, mkdir, a)
WATCH_PATH(int, mkfifo, a)
WATCH_PATH(int, mkstemp, a)
WATCH_PATH(int, mkstemp64, a)
WATCH_PATH(int, mkstemps, a)
WATCH_PATH(int, mkostemp, a)
WATCH_PATH(int, mkostemp64, a)
WATCH_PATH(int, openat, b)
WATCH_PATH(int, openat64, b)
WATCH_PATH(int, statx, b)
WATCH_PATH(int, rename, b)
WATCH_PATH(int, symlink, b)
WATCH_PATH(void*, opendir, a)
WATCH_PATH(void*, mkdtemp, a)
#if defined(__arm__) // What stat and lstat are called where time_t has been widened.
WATCH_PATH(int, __stat64_time64, a)
WATCH_PATH(int, __lstat64_time64, a)
#endif
WATCH_SHARED_MEMORY(int, shm_open)
WATCH_SHARED_MEMORY(void*, sem_open)
WATCH_NETWORK(socket)
WATCH_NETWORK(bind)
WATCH_NETWORK(connect)
WATCH_NETWORK(sendto)

FIND_ORIGINAL(getaddrinfo)
Word watch_getaddrinfo(Word, Word, Word, Word) asm("getaddrinfo");
Word watch_getaddrinfo(Word node, Word service, Word hints, Word addresses)
{
  const Word result = ORIGINAL(getaddrinfo)(node, service, hints, addresses, 0, 0);
  if (static_cast<int>(result) != 0) {
    note_failed_name_lookup();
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
