#include "validator/runner/monitors/debugger.hpp"

#include "validator/runner/monitors/loaded_library.hpp"

#include <lv2/state/state.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <optional>
#include <utility>

// The debugger's script reads these.
extern "C" {
volatile std::uintptr_t lv2check_library_base = 0;
volatile std::uintptr_t lv2check_break_address = 0;
}

namespace lv2check::runner {
namespace {

std::optional<DebugStop> wanted_stop;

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

void tell_debugger_of_call()
{
  if (wanted_stop && wanted_stop->kind == DebugStop::Kind::timeout) {
    alarm(wanted_stop->seconds);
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
