// The functions that may block, each replaced in the whole process by one that notes the call and passes it on.
// A system call would show most of them too, but only on the runs where they really do block or flush.

#include "validator/runner/monitors/originals.hpp"
#include "validator/runner/monitors/realtime_monitor.hpp"

#include <cstdarg>
#include <cstdio>
#include <ctime>

namespace lv2check::runner {
namespace {

/// A seed that is the time of day becomes the same one in every script, so that renders can be compared.
Word steady_seed(Word seed)
{
  constexpr Word some_time = 1700000000;
  const std::uint32_t age = static_cast<std::uint32_t>(std::time(nullptr)) - static_cast<std::uint32_t>(seed);
  return age <= 2 ? some_time : seed;
}

} // namespace

#define INTERCEPT_AS(fact, name, shown_name)                                                                           \
  FIND_ORIGINAL(name)                                                                                                  \
  Word intercept_##name(Word, Word, Word, Word, Word, Word) asm(#name);                                                \
  Word intercept_##name(Word a, Word b, Word c, Word d, Word e, Word f)                                                \
  {                                                                                                                    \
    const Interception interception{seen::fact{}, shown_name};                                                         \
    return ORIGINAL(name)(a, b, c, d, e, f);                                                                           \
  }

#define INTERCEPT(fact, name) INTERCEPT_AS(fact, name, #name)

INTERCEPT(BlockingCall, pthread_mutex_lock)
INTERCEPT(BlockingCall, pthread_mutex_timedlock)
INTERCEPT(BlockingCall, pthread_mutex_clocklock)
INTERCEPT(BlockingCall, pthread_rwlock_rdlock)
INTERCEPT(BlockingCall, pthread_rwlock_wrlock)
INTERCEPT(BlockingCall, pthread_rwlock_timedrdlock)
INTERCEPT(BlockingCall, pthread_rwlock_timedwrlock)
INTERCEPT(BlockingCall, pthread_spin_lock)
INTERCEPT(BlockingCall, pthread_cond_wait)
INTERCEPT(BlockingCall, pthread_cond_timedwait)
INTERCEPT(BlockingCall, pthread_cond_clockwait)
INTERCEPT(BlockingCall, pthread_barrier_wait)
INTERCEPT(BlockingCall, pthread_join)
INTERCEPT(BlockingCall, mtx_lock)
INTERCEPT(BlockingCall, sem_wait)
INTERCEPT(BlockingCall, sem_timedwait)
INTERCEPT(BlockingCall, sem_clockwait)
INTERCEPT(BlockingCall, sleep)
INTERCEPT(BlockingCall, usleep)
INTERCEPT(BlockingCall, nanosleep)
INTERCEPT(BlockingCall, clock_nanosleep)

INTERCEPT(WakeUp, sem_post)
INTERCEPT(WakeUp, pthread_cond_signal)
INTERCEPT(WakeUp, pthread_cond_broadcast)

INTERCEPT(StdioCall, fclose)
INTERCEPT(StdioCall, fflush)
INTERCEPT(StdioCall, fread)
INTERCEPT(StdioCall, fgets)
INTERCEPT(StdioCall, fgetc)
INTERCEPT(StdioCall, getc)
INTERCEPT(StdioCall, fwrite)
INTERCEPT(StdioCall, fputs)
INTERCEPT(StdioCall, fputc)
INTERCEPT(StdioCall, putc)
INTERCEPT(StdioCall, puts)
INTERCEPT(StdioCall, putchar)
INTERCEPT(StdioCall, perror)
INTERCEPT(StdioCall, vprintf)
INTERCEPT(StdioCall, vfprintf)
INTERCEPT_AS(StdioCall, __vfprintf_chk, "vfprintf")

INTERCEPT(RandomNumber, rand)
INTERCEPT(RandomNumber, random)
INTERCEPT(RandomNumber, lrand48)

FIND_ORIGINAL(drand48)
double intercept_drand48() asm("drand48");
double intercept_drand48()
{
  const Interception interception{seen::RandomNumber{}, "drand48"};
  return reinterpret_cast<double (*)()>(reinterpret_cast<void*>(ORIGINAL(drand48)))();
}

#define INTERCEPT_SEEDING(name)                                                                                        \
  FIND_ORIGINAL(name)                                                                                                  \
  void intercept_##name(Word) asm(#name);                                                                              \
  void intercept_##name(Word seed)                                                                                     \
  {                                                                                                                    \
    ORIGINAL(name)(steady_seed(seed), 0, 0, 0, 0, 0);                                                                  \
  }

INTERCEPT_SEEDING(srand)
INTERCEPT_SEEDING(srandom)
INTERCEPT_SEEDING(srand48)

// These take any number of arguments. The "_chk" forms are what _FORTIFY_SOURCE turns the others into.
#define INTERCEPT_PRINTING(name, shown_name, stream, ...)                                                              \
  int intercept_##name(__VA_ARGS__, ...) asm(#name);                                                                   \
  int intercept_##name(__VA_ARGS__, ...)                                                                               \
  {                                                                                                                    \
    const Interception interception{seen::StdioCall{}, shown_name};                                                    \
    va_list arguments;                                                                                                 \
    va_start(arguments, format);                                                                                       \
    const int length = std::vfprintf(stream, format, arguments);                                                       \
    va_end(arguments);                                                                                                 \
    return length;                                                                                                     \
  }

#pragma GCC diagnostic ignored "-Wformat-nonliteral" // The format is the plugin's.
INTERCEPT_PRINTING(printf, "printf", stdout, const char* format)
INTERCEPT_PRINTING(__printf_chk, "printf", stdout, int /*level*/, const char* format)
INTERCEPT_PRINTING(fprintf, "fprintf", file, FILE* file, const char* format)
INTERCEPT_PRINTING(__fprintf_chk, "fprintf", file, FILE* file, int /*level*/, const char* format)

} // namespace lv2check::runner
