// Only on x86-64 does the kernel hand a program its own system calls. Elsewhere, the C library's functions that make
// one stand in for them.

#include "validator/runner/monitors/kernel_access.hpp"
#include "validator/runner/monitors/originals.hpp"
#include "validator/runner/monitors/realtime_monitor.hpp"
#include "validator/runner/monitors/syscall_monitor.hpp"

#if !defined(__x86_64__)

namespace lv2check::runner {

// On 32 bits, an offset in a file takes two words, as an argument and as a result.
#define WATCH_AND(name, prologue)                                                                                      \
  FIND_ORIGINAL(name)                                                                                                  \
  std::uint64_t watch_##name(Word, Word, Word, Word, Word, Word, Word, Word) asm(#name);                               \
  std::uint64_t watch_##name(Word a, Word b, Word c, Word d, Word e, Word f, Word g, Word h)                           \
  {                                                                                                                    \
    const HostWork host_work;                                                                                          \
    if (host_work.interrupts_realtime_code()) {                                                                        \
      prologue;                                                                                                        \
      const KernelAccess access;                                                                                       \
    }                                                                                                                  \
    return reinterpret_cast<decltype(&watch_##name)>(reinterpret_cast<void*>(ORIGINAL(name)))(a, b, c, d, e, f, g, h); \
  }

#define WATCH_AS(name, call) WATCH_AND(name, note_realtime_call(seen::SystemCall{}, call))
#define WATCH(name) WATCH_AS(name, #name)

WATCH_AND(syscall, note_system_call(static_cast<long>(a), static_cast<std::uint32_t>(c), nullptr))
WATCH(read)
WATCH_AS(__read_chk, "read")
WATCH(readv)
WATCH_AS(pread, "pread64")
WATCH(pread64)
WATCH(write)
WATCH(writev)
WATCH_AS(pwrite, "pwrite64")
WATCH(pwrite64)
WATCH(lseek)
WATCH_AS(lseek64, "lseek")
WATCH(close)
WATCH(fsync)
WATCH(fdatasync)
WATCH(ftruncate)
WATCH(unlink)
WATCH(ioctl)
WATCH(fcntl)
WATCH_AS(fcntl64, "fcntl")
WATCH(poll)
WATCH(ppoll)
WATCH(select)
WATCH(pselect)
WATCH(epoll_wait)
WATCH_AS(send, "sendto")
WATCH(sendmsg)
WATCH_AS(recv, "recvfrom")
WATCH(recvfrom)
WATCH(recvmsg)
WATCH(mmap)
WATCH_AS(mmap64, "mmap")
WATCH(munmap)
WATCH(mprotect)
WATCH(madvise)
WATCH(mlock)
WATCH(munlock)
WATCH(sched_yield)
WATCH(fork)
WATCH(system)
WATCH(getpid)
WATCH(getppid)
WATCH(gettid)
WATCH(getrusage)

} // namespace lv2check::runner

#endif
