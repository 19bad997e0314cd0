#include "validator/runner/monitors/debugger.hpp"

#include "validator/runner/monitors/loaded_library.hpp"
#include "validator/runner/monitors/plugin_threads.hpp"

#include <lv2/state/state.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <optional>
#include <thread>
#include <utility>

// The debugger's script reads these.
extern "C" {
volatile std::uintptr_t lv2check_library_base = 0;
volatile std::uintptr_t lv2check_ui_base = 0;
volatile std::uintptr_t lv2check_break_address = 0;
}

namespace lv2check::runner {
namespace {

std::optional<DebugStop> wanted_stop;
std::atomic<pid_t> calling_thread;
std::atomic<int> ticks_in_call;

/// The debugger holds a thread for as long as it takes to read a library's symbols, and that time is not the plugin's.
/// The signal that stops the call is one that no plugin can block.
void await_long_call(std::chrono::seconds limit)
{
  constexpr std::chrono::milliseconds tick{10};
  while (ticks_in_call.load() * tick < limit) {
    std::this_thread::sleep_for(tick);
    ticks_in_call += is_held_by_debugger(calling_thread) ? 0 : 1;
  }
  tgkill(getpid(), calling_thread, SIGSTOP);
}

/// The debugger runs on to this address.
void break_at(std::uintptr_t address)
{
  lv2check_break_address = address;
  wanted_stop = DebugStop{};
  std::raise(SIGTRAP);
}

std::uintptr_t function_for(const Step& step, const LV2_Descriptor& descriptor)
{
  const auto address = [](auto* function) { return reinterpret_cast<std::uintptr_t>(function); };
  if (needs(step, Need::state) || is_a<step::RestoreDefaultState>(step)) {
    const auto* state = static_cast<const LV2_State_Interface*>(
      descriptor.extension_data != nullptr ? descriptor.extension_data(LV2_STATE__interface) : nullptr);
    return state == nullptr ? 0 : (is_a<step::Save>(step) ? address(state->save) : address(state->restore));
  }
  for (const auto& [is_its_call, function] : {std::pair{is_a<step::Instantiate>(step), address(descriptor.instantiate)},
                                              {is_a<step::Connect>(step), address(descriptor.connect_port)},
                                              {is_a<step::Activate>(step), address(descriptor.activate)},
                                              {is_a<step::Deactivate>(step), address(descriptor.deactivate)},
                                              {is_a<step::Cleanup>(step), address(descriptor.cleanup)}}) {
    if (is_its_call) {
      return function;
    }
  }
  return address(descriptor.run);
}

} // namespace

void stop_for_debugger(DebugStop stop)
{
  wanted_stop = std::move(stop);
  if (wanted_stop->kind == DebugStop::Kind::timeout) {
    calling_thread = gettid();
    std::thread{await_long_call, std::chrono::seconds{wanted_stop->seconds}}.detach();
  }
}

bool is_under_debugger()
{
  return wanted_stop.has_value();
}

void tell_debugger_of_library(void* handle)
{
  if (wanted_stop) {
    lv2check_library_base = reinterpret_cast<std::uintptr_t>(locate_library(handle).base);
  }
  if (wanted_stop && wanted_stop->kind == DebugStop::Kind::function) {
    break_at(lv2check_library_base + static_cast<std::uintptr_t>(wanted_stop->offsets.front()));
  }
}

void tell_debugger_of_ui_library(void* handle)
{
  if (wanted_stop && handle != nullptr) {
    lv2check_ui_base = reinterpret_cast<std::uintptr_t>(locate_library(handle).base);
  }
}

void tell_debugger_of_call()
{
  if (wanted_stop && wanted_stop->kind == DebugStop::Kind::timeout) {
    calling_thread = gettid();
    ticks_in_call = 0;
  }
}

void tell_debugger_of_record(const Backtrace& backtrace)
{
  const auto is_in_stack = [&](std::uint64_t offset) {
    return std::any_of(backtrace.frames().begin(), backtrace.frames().end(),
                       [&](const CodeAddress& frame) { return frame.offset == offset; });
  };
  if (wanted_stop && wanted_stop->kind == DebugStop::Kind::record && !wanted_stop->offsets.empty() &&
      std::all_of(wanted_stop->offsets.begin(), wanted_stop->offsets.end(), is_in_stack)) {
    std::raise(SIGTRAP);
  }
}

void tell_debugger_of_step(std::uint32_t position, const Step& step, const LV2_Descriptor& descriptor)
{
  if (wanted_stop && wanted_stop->kind == DebugStop::Kind::step && wanted_stop->step == position) {
    break_at(function_for(step, descriptor));
  }
}

} // namespace lv2check::runner
