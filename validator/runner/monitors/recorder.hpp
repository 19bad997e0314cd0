#pragma once

#include "validator/budgets/budgets.hpp"
#include "validator/protocol/facts.hpp"
#include "validator/runner/monitors/backtrace.hpp"
#include "validator/runner/monitors/stacks.hpp"

#include <cstdint>
#include <string>
#include <string_view>

// The runner's side of the journal. Recording takes no lock and no heap, so it works in a signal handler.
namespace lv2check::runner {

bool open_journal();

/// For a player under a debugger, with no supervisor.
void open_private_journal();

/// Makes the calling process the player, and the calling thread the host's.
void begin_recording();

/// What a player has recorded so far.
struct Recording {
  Moment moment;
  std::string entries;
};

Recording copy_recording();

/// Makes a copy of a player the player, with the journal as it was when that was copied.
void continue_recording(const Recording& recording);

/// Makes the calling thread one of the host's too.
void become_side_thread();

/// The call into the plugin that this thread is in, or none.
Call current_call();
/// The same for the main thread, from any other.
Call call_of_main_thread();
/// An address in the stack frame that has made that call.
std::uintptr_t innermost_call_frame();
bool is_main_thread();
bool is_plugins_thread();
/// Whether this thread is in a call of the plugin's or is one of its own, in a player.
bool is_in_plugin();

/// Marks the job as played to its end, and leaves without running the plugin's exit handlers.
[[noreturn]] void end_player();

/// Marks the job as played to its end, in a player that stays for another.
void end_job();

/// Ends a player whose last record says why.
[[noreturn]] void abandon_player();

/// Ends the player over a problem of the runner's own, which the supervisor reports as such.
[[noreturn]] void give_up(const char* what);

/// False in a process that the plugin has forked.
bool is_player();

void record(const Fact& fact, std::string_view text = {}, const Backtrace& backtrace = {});
/// Records nothing if all that was wanted was done.
void record_limit(const Budget& limit, std::uint64_t done, std::uint64_t wanted);
/// For a limit that has bitten, where nobody can tell how much more was wanted. It is recorded once for a script.
void record_limit(const Budget& limit);
void set_position(std::uint32_t step, std::uint32_t block);

std::uint32_t current_step();
std::uint32_t current_block();
std::uint32_t calls_so_far();
/// The call under way has waited for the host, and gets its time anew. Any thread may say so.
void restart_timeout();

/// The byte that tells the kernel whether to trap this thread's system calls: it does in the plugin's part of a call.
volatile char* system_call_switch();

/// Stops trapping them until the present call returns.
void let_system_calls_pass();
/// Whether the kernel takes notice of that byte, on the main thread.
void set_can_trap_system_calls(bool can_trap);
bool can_trap_system_calls();
/// Whether it does so in the rest of the present call.
bool are_system_calls_trapped();
/// The present call has entered the kernel, so it may have changed the process or woken a thread.
void note_kernel_entry();

/// Gives the plugin's own threads the time that a real host would.
void let_threads_rest(bool is_after_audio_call);

/// Whose code a thread is in.
enum class Code : std::uint8_t { hosts, plugins, realtime };

/// Brackets one call into the plugin.
class PluginCall {
public:
  [[gnu::always_inline]] explicit PluginCall(Call call) : call_{call}
  {
    begin();
    // One is too frequent, and the other has more to do before the call.
    if (is_stack_filled && call != Call::connect_port && call != Call::run) {
      fill_stack();
    }
  }
  PluginCall(const PluginCall&) = delete;
  PluginCall& operator=(const PluginCall&) = delete;
  ~PluginCall();

private:
  void begin();

  Call call_;
  Call outer_call_ = Call::none; ///< Set if a callback of the host's has called back in turn.
  std::uintptr_t outer_frame_ = 0;
};

/// Brackets the host's own work inside a call, such as a callback, which is never charged to the plugin.
class HostWork {
public:
  HostWork();
  HostWork(const HostWork&) = delete;
  HostWork& operator=(const HostWork&) = delete;
  ~HostWork(); // NOLINT(performance-trivially-destructible): only the stand-in of a test is trivial

  bool interrupts_realtime_code() const { return interrupted_ == Code::realtime; }

private:
  Code interrupted_;
};

} // namespace lv2check::runner
