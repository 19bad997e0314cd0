#pragma once

#include <ucontext.h>

#include <cstdint>

namespace lv2check::runner {

struct StackFrame {
  std::uintptr_t address; ///< Within the instruction that was interrupted, or that made the call.
  std::uintptr_t stack_pointer;
};

/// Returns whether to go on.
using FrameVisitor = bool (*)(const StackFrame& frame, void* argument);

/// Visits the calling thread's frames, innermost first. In a signal handler, `interrupted` says where to start.
void walk_stack(const ucontext_t* interrupted, FrameVisitor visit, void* argument);

} // namespace lv2check::runner
