#include "validator/runner/monitors/recorder.hpp"

#include "validator/protocol/job.hpp"
#include "validator/protocol/journal.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/runner/heap/tails.hpp"
#include "validator/runner/monitors/breakpoints.hpp"
#include "validator/runner/monitors/debugger.hpp"
#include "validator/runner/monitors/holds.hpp"
#include "validator/runner/monitors/plugin_threads.hpp"
#include "validator/runner/monitors/process_state.hpp"
#include "validator/runner/monitors/static_data.hpp"
#include "validator/runner/monitors/tool_reports.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace lv2check::runner {
namespace {

/// Kept free for the record of how the player ended.
constexpr std::uint32_t reserve_for_ending = 256U << 10U;
constexpr std::size_t least_page = 4096;
constexpr std::size_t journal_margin = 1U << 20U;

Journal* journal = nullptr;
pid_t player_id = 0;
bool is_forked_copy = false;
bool traps_work = false;
std::array<std::atomic<bool>, budget::all.size()> is_limit_recorded{};

thread_local Code running_code = Code::hosts;
thread_local bool has_entered_kernel = false;
thread_local bool lets_system_calls_pass = false;
thread_local volatile char traps_system_calls = 0;
thread_local Phase phase = Phase::other_thread;
thread_local Call own_call = Call::none;
thread_local bool is_side_thread = false;
thread_local std::uintptr_t call_frame = UINTPTR_MAX;

void set_code(Code code)
{
  running_code = code;
  traps_system_calls = code != Code::hosts && !lets_system_calls_pass ? 1 : 0;
}

/// Loading and UIs make system calls by the thousand, and nothing is learned from trapping those.
Code code_of(Call call)
{
  if (is_audio_call(call)) {
    return Code::realtime;
  }
  const bool is_trapped = call != Call::load && call != Call::unload && call != Call::leak_check && !is_ui_call(call);
  return is_trapped ? Code::plugins : Code::hosts;
}

/// The journal's progress is that of the main thread, which is the one that is asked for its stack.
void set_moment(Call call, Phase next)
{
  own_call = call;
  phase = next;
  if (!is_side_thread) {
    journal->progress.call.store(call, std::memory_order_relaxed);
    journal->progress.phase.store(next, std::memory_order_relaxed);
  }
}

/// A process that the plugin forks must not write into the player's journal.
void detach_forked_copy()
{
  is_forked_copy = true;
  set_code(Code::hosts);
  if (mmap(journal, journal_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
      MAP_FAILED) {
    abandon_player();
  }
}

bool is_last_words(const Fact& fact)
{
  return std::holds_alternative<seen::Crash>(fact) || std::holds_alternative<seen::Exit>(fact) ||
         std::holds_alternative<seen::Hang>(fact) || std::holds_alternative<seen::LimitHit>(fact);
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

/// The time that a call may take starts again from here.
void report_progress()
{
  restart_timeout();
  tell_debugger_of_call();
}

} // namespace

bool open_journal()
{
  // The margins keep an overrun of a neighbouring mapping out of the journal.
  void* area = mmap(nullptr, journal_size + 2 * journal_margin, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area != MAP_FAILED) {
    area = mmap(static_cast<char*>(area) + journal_margin, journal_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
                journal_descriptor, 0);
  }
  close(journal_descriptor);
  journal = static_cast<Journal*>(area);
  return area != MAP_FAILED;
}

void open_private_journal()
{
  journal =
    static_cast<Journal*>(mmap(nullptr, journal_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
}

void begin_recording()
{
  player_id = getpid();
  phase = Phase::after_call;
  pthread_atfork(nullptr, nullptr, detach_forked_copy);
}

Recording copy_recording()
{
  return {journal->progress.moment(), {journal->entries.data(), journal->progress.bytes_used}};
}

void continue_recording(const Recording& recording)
{
  player_id = getpid();
  append(journal->entries.data(), recording.entries.data(), recording.entries.size());
  journal->progress.bytes_used = static_cast<std::uint32_t>(recording.entries.size());
  journal->progress.calls_begun = 1;
  set_moment(recording.moment.call, recording.moment.phase);
}

void become_side_thread()
{
  phase = Phase::after_call;
  is_side_thread = true;
}

Call current_call()
{
  return phase == Phase::in_call ? own_call : Call::none;
}

Call call_of_main_thread()
{
  const Moment moment = journal->progress.moment();
  return moment.phase == Phase::in_call ? moment.call : Call::none;
}

std::uintptr_t innermost_call_frame()
{
  return call_frame;
}

bool is_main_thread()
{
  return !is_plugins_thread() && !is_side_thread;
}

bool is_plugins_thread()
{
  return phase == Phase::other_thread;
}

bool is_in_plugin()
{
  return player_id != 0 && phase != Phase::after_call;
}

void end_job()
{
  journal->progress.is_finished = 1;
  for (std::atomic<bool>& is_recorded : is_limit_recorded) {
    is_recorded = false;
  }
}

void end_player()
{
  end_job();
  abandon_player();
}

void abandon_player()
{
  set_code(Code::hosts);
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
  return getpid() == player_id;
}

void record(const Fact& fact, std::string_view text, const Backtrace& backtrace)
{
  tell_debugger_of_record(backtrace);
  Moment moment = journal->progress.moment();
  moment.phase = phase;
  moment.call = is_side_thread ? own_call : moment.call;

  std::size_t size = sizeof(Journal::Entry);
  wire::Writer{[&](const void* /*bytes*/, std::size_t count) { size += count; }}(moment, fact, text,
                                                                                 backtrace.frames());
  char* const start = reserve(size, Journal::capacity - (is_last_words(fact) ? 0 : reserve_for_ending));
  if (start == nullptr) {
    if (!is_last_words(fact)) {
      record_limit(budget::journal);
    }
    return;
  }
  // In shared memory, a read brings in many pages at once, and a write only one.
  for (std::size_t offset = 0; offset < size; offset += least_page) {
    [[maybe_unused]] const char touched = static_cast<const volatile char*>(start)[offset];
  }
  char* cursor = start;
  wire::Writer{[&](const void* bytes, std::size_t count) { cursor = append(cursor, bytes, count); }}(
    Journal::Entry{static_cast<std::uint32_t>(size)}, moment, fact, text, backtrace.frames());
  std::atomic_thread_fence(std::memory_order_release);
  append(start + offsetof(Journal::Entry, seal), &Journal::Entry::whole, sizeof Journal::Entry::whole);
}

void record_limit(const Budget& limit, std::uint64_t done, std::uint64_t wanted)
{
  if (done < wanted) {
    record(seen::LimitHit{done, wanted}, limit.name);
  }
}

void record_limit(const Budget& limit)
{
  const auto row =
    static_cast<std::size_t>(std::find(budget::all.begin(), budget::all.end(), &limit) - budget::all.begin());
  if (!is_limit_recorded[row].exchange(true)) {
    record_limit(limit, limit.amount, limit.amount + 1);
  }
}

void set_position(std::uint32_t step, std::uint32_t block)
{
  journal->progress.step.store(step, std::memory_order_relaxed);
  journal->progress.block.store(block, std::memory_order_relaxed);
}

std::uint32_t calls_so_far()
{
  return journal->progress.calls_begun.load(std::memory_order_relaxed);
}

void restart_timeout()
{
  journal->progress.calls_begun.fetch_add(1, std::memory_order_relaxed);
}

std::uint32_t current_block()
{
  return journal->progress.block.load(std::memory_order_relaxed);
}

std::uint32_t current_step()
{
  return journal->progress.step.load(std::memory_order_relaxed);
}

volatile char* system_call_switch()
{
  return &traps_system_calls;
}

void let_system_calls_pass()
{
  lets_system_calls_pass = true;
}

void set_can_trap_system_calls(bool can_trap)
{
  traps_work = can_trap;
}

bool can_trap_system_calls()
{
  return traps_work && is_main_thread();
}

bool are_system_calls_trapped()
{
  return can_trap_system_calls() && !lets_system_calls_pass && code_of(own_call) != Code::hosts;
}

void note_kernel_entry()
{
  has_entered_kernel = true;
}

void PluginCall::begin()
{
  const Call call = call_;
  outer_call_ = current_call();
  outer_frame_ = std::exchange(call_frame, reinterpret_cast<std::uintptr_t>(this));
  set_moment(call, Phase::in_call);
  report_progress();
  prepare_breakpoints_for(call);
  close_static_data();
  // Where system calls cannot be trapped, only audio calls are trusted to make none on the heap.
  if (code_of(call) == Code::hosts || (!traps_work && !is_audio_call(call))) {
    open_block_tails();
  }
  begin_holding(call);
  errno = 0;
  set_code(code_of(call));
}

PluginCall::~PluginCall()
{
  set_code(Code::hosts);
  end_holding();
  open_static_data();
  call_frame = outer_frame_;
  if (is_forked_copy) {
    abandon_player();
  }
  if (outer_call_ != Call::none) {
    set_moment(outer_call_, Phase::in_call);
    return;
  }
  const int error_number = errno;
  if (error_number == ENOSPC || error_number == EDQUOT) {
    record(seen::ScratchFull{});
  }
  check_floating_point_mode();
  record_new_module_bases();

  const bool has_let_calls_pass = std::exchange(lets_system_calls_pass, false);
  const bool is_known_to_be_quiet =
    !std::exchange(has_entered_kernel, false) && can_trap_system_calls() && code_of(call_) != Code::hosts;
  const bool is_frequent = is_audio_call(call_) || call_ == Call::discover || call_ == Call::work ||
                           call_ == Call::leak_check || call_ == Call::ui_port_event || is_side_thread;
  // A call that has touched signals or threads may have left the monitors unable to work.
  const bool is_unwatched = !can_trap_system_calls() || code_of(call_) == Code::hosts;
  if (has_let_calls_pass || (!is_frequent && is_unwatched)) {
    check_process_state();
  } else if (!is_frequent) {
    check_locale_and_directory(!is_known_to_be_quiet);
  }
  set_moment(call_, Phase::after_call);

  const bool may_have_woken = !(is_known_to_be_quiet && is_audio_call(call_));
  if (may_have_woken && call_ != Call::connect_port && call_ != Call::discover && call_ != Call::ui_port_event) {
    let_threads_rest(is_audio_call(call_));
  }
  errno = error_number;
}

void let_threads_rest(bool is_after_audio_call)
{
  // The watchdog must not take the wait for a call that hangs.
  await_plugin_threads(is_after_audio_call, report_progress);
}

HostWork::HostWork() : interrupted_{running_code}
{
  set_code(Code::hosts);
}

HostWork::~HostWork()
{
  set_code(interrupted_);
}

} // namespace lv2check::runner
