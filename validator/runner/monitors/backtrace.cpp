#include "validator/runner/monitors/backtrace.hpp"

#include "validator/runner/monitors/recorder.hpp"

#include <dlfcn.h>
#include <link.h>
#include <unwind.h>

namespace lv2check::runner {
namespace {

struct Walk {
  Backtrace& backtrace;
  bool is_waiting_for_signal_frame;
  int frames_left = 256; ///< Ends a walk through a stack whose frames form a loop.
};

_Unwind_Reason_Code visit_frame(_Unwind_Context* context, void* argument)
{
  Walk& walk = *static_cast<Walk*>(argument);
  int is_interrupted = 0;
  const std::uintptr_t address = _Unwind_GetIPInfo(context, &is_interrupted);
  walk.is_waiting_for_signal_frame = walk.is_waiting_for_signal_frame && is_interrupted == 0;
  if (!walk.is_waiting_for_signal_frame && address != 0) {
    // A return address belongs to the line after the call.
    const bool is_hosts = !walk.backtrace.add(is_interrupted != 0 ? address : address - 1);
    // What lies beyond the innermost call into the plugin, such as a run() that has its work done at once, is no part
    // of it.
    if (is_hosts && _Unwind_GetCFA(context) > innermost_call_frame()) {
      return _URC_END_OF_STACK;
    }
  }
  return walk.backtrace.is_full() || --walk.frames_left == 0 ? _URC_END_OF_STACK : _URC_NO_REASON;
}

} // namespace

Backtrace::Backtrace(std::span<const CodeAddress> earlier)
{
  for (; count_ < earlier.size() && earlier[count_].offset != 0; ++count_) {
    frames_[count_] = earlier[count_];
  }
}

void Backtrace::capture()
{
  Walk walk{*this, false};
  _Unwind_Backtrace(visit_frame, &walk);
}

void Backtrace::capture_interrupted()
{
  Walk walk{*this, true};
  _Unwind_Backtrace(visit_frame, &walk);
}

bool Backtrace::add(std::uintptr_t address)
{
  dl_find_object object{};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the unwinder gives addresses as integers
  if (_dl_find_object(reinterpret_cast<void*>(address), &object) != 0) {
    frames_[count_++] = {"", address};
  } else if (const link_map& module = *object.dlfo_link_map; module.l_name[0] != '\0') {
    frames_[count_++] = {module.l_name, address - module.l_addr};
  } else {
    return false;
  }
  return true;
}

std::uint64_t Backtrace::hash() const
{
  std::uint64_t hash = 0;
  for (const CodeAddress& frame : frames()) {
    hash = (hash ^ frame.offset) * 0x100000001B3U;
  }
  return hash;
}

} // namespace lv2check::runner
