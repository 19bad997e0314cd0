#pragma once

#include "validator/protocol/facts.hpp"
#include "validator/protocol/instrumentation.hpp"

#include <ucontext.h>

namespace lv2check::runner {

// Feedback from a library that was not built for it. A block's breakpoint goes away when it is hit, and so costs once.

/// Sets the breakpoints of a job, in a library that has just been loaded or is still so from the last job.
void instrument(void* library, const Instrumentation& instrumentation);

/// Before each call into the plugin. It lifts or sets the breakpoints, if the job spares the calls that set it up.
void prepare_breakpoints_for(Call call);

/// Lets each probe report a few more comparisons. The last ones of a script tell how far a counter has got.
void renew_probes(bool is_last_time);
void remove_probes();

/// For a trap. Returns whether it was one of these, and the plugin can go on.
bool take_breakpoint(ucontext_t& context);

} // namespace lv2check::runner
