#pragma once

#include <ucontext.h>

namespace lv2check::runner {

// Lets a signal handler have the interrupted instruction carried out, and get control back.

/// Has `then` called once that instruction is done.
void after_next_instruction(void (*then)(void*), void* argument);

/// For the start of the handler. Afterwards the context shows no trace of stepping.
void suspend_single_step(ucontext_t& context);
/// For a trap. Returns whether it came of `after_next_instruction`.
bool finish_single_step();
/// For the end of a handler that lets the plugin go on.
void resume_single_step(ucontext_t& context);

} // namespace lv2check::runner
