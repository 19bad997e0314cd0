#include "validator/runner/recorder.hpp"

#include "validator/protocol/job.hpp"
#include "validator/protocol/journal.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace lv2check::runner {
namespace {

/// Kept free for the record of how the player ended.
constexpr std::uint32_t reserve_for_ending = 256U << 10U;
constexpr std::size_t guard_size = 1U << 20U;

Journal* journal = nullptr;
pid_t player = 0;
bool is_forked_copy = false;

thread_local bool is_host_thread = false;
thread_local bool is_realtime = false;

/// A process that the plugin forks must not write into the player's journal.
void detach_forked_copy()
{
  is_forked_copy = true;
  is_realtime = false;
  if (mmap(journal, sizeof(Journal), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
      MAP_FAILED) {
    abandon_player();
  }
}

bool is_ending(const Fact& fact)
{
  return std::holds_alternative<seen::Crash>(fact) || std::holds_alternative<seen::Exit>(fact) ||
         std::holds_alternative<seen::Hang>(fact);
}

char* append(char* cursor, const void* bytes, std::size_t size)
{
  return size == 0 ? cursor : static_cast<char*>(mempcpy(cursor, bytes, size));
}

char* reserve(std::size_t size, std::uint32_t limit)
{
  std::uint32_t used = journal->progress.bytes_used;
  do {
    if (used + size > limit) {
      return nullptr;
    }
  } while (!journal->progress.bytes_used.compare_exchange_weak(used, static_cast<std::uint32_t>(used + size)));
  return &journal->entries[used];
}

} // namespace

bool open_journal()
{
  // The margins keep an overrun of a neighbouring mapping out of the journal.
  void* area = mmap(nullptr, sizeof(Journal) + 2 * guard_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area != MAP_FAILED) {
    area = mmap(static_cast<char*>(area) + guard_size, sizeof(Journal), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
                journal_descriptor, 0);
  }
  close(journal_descriptor);
  journal = static_cast<Journal*>(area);
  return area != MAP_FAILED;
}

void begin_recording()
{
  player = getpid();
  is_host_thread = true;
  pthread_atfork(nullptr, nullptr, detach_forked_copy);
}

void end_player()
{
  journal->progress.is_finished = 1;
  abandon_player();
}

void abandon_player()
{
  is_realtime = false;
  for (;;) {
    syscall(SYS_exit_group, 0);
  }
}

void give_up(const char* what)
{
  const HostWork host_work;
  std::perror(what);
  journal->progress.call = Call::none;
  abandon_player();
}

bool is_player()
{
  const HostWork host_work;
  return getpid() == player;
}

void record(const Fact& fact, std::string_view text, const Backtrace& backtrace)
{
  std::size_t size = sizeof(Journal::Entry) + text.size();
  size += std::visit([](const auto& value) { return sizeof value; }, fact);
  for (const CodeAddress& frame : backtrace.frames()) {
    size += sizeof(Journal::EntryFrame) + frame.module.size();
  }
  char* const start = reserve(size, Journal::capacity - (is_ending(fact) ? 0 : reserve_for_ending));
  if (start == nullptr) {
    return;
  }

  Journal::Entry entry{static_cast<std::uint32_t>(size),
                       0,
                       static_cast<std::uint32_t>(fact.index()),
                       static_cast<std::uint32_t>(text.size()),
                       static_cast<std::uint32_t>(backtrace.frames().size()),
                       journal->progress.moment()};
  entry.moment.phase = is_host_thread ? entry.moment.phase : Phase::other_thread;
  char* cursor = append(start, &entry, sizeof entry);
  cursor = std::visit([&](const auto& value) { return append(cursor, &value, sizeof value); }, fact);
  cursor = append(cursor, text.data(), text.size());
  for (const CodeAddress& frame : backtrace.frames()) {
    const Journal::EntryFrame header{frame.offset, frame.module.size()};
    cursor = append(append(cursor, &header, sizeof header), frame.module.data(), frame.module.size());
  }
  std::atomic_thread_fence(std::memory_order_release);
  append(start + offsetof(Journal::Entry, seal), &Journal::Entry::whole, sizeof entry.seal);
}

void set_position(std::uint32_t step, std::uint32_t block)
{
  journal->progress.step.store(step, std::memory_order_relaxed);
  journal->progress.block.store(block, std::memory_order_relaxed);
}

bool is_in_realtime_code()
{
  return is_realtime;
}

PluginCall::PluginCall(Call call)
{
  journal->progress.call.store(call, std::memory_order_relaxed);
  journal->progress.phase.store(Phase::in_call, std::memory_order_relaxed);
  journal->progress.calls_begun.fetch_add(1, std::memory_order_relaxed);
  errno = 0;
  is_realtime = is_audio_call(call);
}

PluginCall::~PluginCall()
{
  is_realtime = false;
  if (is_forked_copy) {
    abandon_player();
  }
  journal->progress.phase.store(Phase::after_call, std::memory_order_relaxed);
}

HostWork::HostWork() : was_realtime_{is_realtime}
{
  is_realtime = false;
}

HostWork::~HostWork()
{
  is_realtime = was_realtime_;
}

} // namespace lv2check::runner
