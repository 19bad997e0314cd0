// For the processors whose code always comes with DWARF unwind tables.

#include "validator/runner/processors/stack_walk.hpp"

#include <unwind.h>

#if !defined(__arm__)

namespace lv2check::runner {
namespace {

struct DwarfWalk {
  FrameVisitor visit;
  void* argument;
  bool is_waiting_for_signal_frame;
};

_Unwind_Reason_Code visit_dwarf_frame(_Unwind_Context* context, void* argument)
{
  DwarfWalk& walk = *static_cast<DwarfWalk*>(argument);
  int is_interrupted = 0;
  const std::uintptr_t address = _Unwind_GetIPInfo(context, &is_interrupted);
  walk.is_waiting_for_signal_frame = walk.is_waiting_for_signal_frame && is_interrupted == 0;
  // A return address belongs to the line after the call.
  const bool goes_on =
    walk.is_waiting_for_signal_frame || address == 0 ||
    walk.visit({is_interrupted != 0 ? address : address - 1, _Unwind_GetCFA(context)}, walk.argument);
  return goes_on ? _URC_NO_REASON : _URC_END_OF_STACK;
}

} // namespace

void walk_stack(const ucontext_t* interrupted, FrameVisitor visit, void* argument)
{
  DwarfWalk walk{visit, argument, interrupted != nullptr};
  _Unwind_Backtrace(visit_dwarf_frame, &walk);
}

} // namespace lv2check::runner

#endif
