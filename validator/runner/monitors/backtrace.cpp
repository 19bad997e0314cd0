#include "validator/runner/monitors/backtrace.hpp"

#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/processors/stack_walk.hpp"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>

namespace lv2check::runner {
namespace {

struct Walk {
  Backtrace& backtrace;
  int frames_left = 256; ///< Ends a walk through a stack whose frames form a loop.
};

bool visit_frame(const StackFrame& frame, void* argument)
{
  Walk& walk = *static_cast<Walk*>(argument);
  const bool is_hosts = !walk.backtrace.add(frame.address);
  // What lies beyond the innermost call into the plugin, such as a run() that has its work done at once, is no part of
  // it.
  return !(is_hosts && frame.stack_pointer > innermost_call_frame()) && !walk.backtrace.is_full() &&
         --walk.frames_left > 0;
}

} // namespace

void Backtrace::capture_addresses(std::span<std::uintptr_t> addresses)
{
  std::fill(addresses.begin(), addresses.end(), 0);
  const auto visit = [](const StackFrame& frame, void* argument) {
    auto& rest = *static_cast<std::span<std::uintptr_t>*>(argument);
    const bool is_hosts = !Backtrace{}.add(frame.address);
    if (!is_hosts) {
      rest.front() = frame.address;
      rest = rest.subspan(1);
    }
    return !rest.empty() && !(is_hosts && frame.stack_pointer > innermost_call_frame());
  };
  walk_stack(nullptr, visit, &addresses);
}

void Backtrace::capture(const ucontext_t* interrupted)
{
  Walk walk{*this};
  walk_stack(interrupted, visit_frame, &walk);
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
