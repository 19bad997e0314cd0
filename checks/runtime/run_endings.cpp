#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/text.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

/// The cause of every crash in the heap's own bookkeeping, which says nothing about where the damage was done.
constexpr std::string_view corrupt_heap = "corrupt heap";

const Rule crash{{
  .id = "run/crash",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "No legal sequence of calls crashes the plugin",
  .help = "hosts may make these calls, and this takes the whole session down; lv2check replay --gdb stops at the crash",
  .details = "A crash that comes only when lv2check's sandbox refuses the plugin a file or the network is a warning, "
             "as it might "
             "not happen in a host. --no-sandbox settles that.",
  .traits = {Trait::ends_process},
  .follows_from =
    [](const Draft& own, const Draft& other) {
      return (own.cause == corrupt_heap || (own.needs_memory_checker && share_their_functions(own, other))) &&
             other.has(Trait::damages_heap) && other.is_error();
    },
}};

const Rule hang{{
  .id = "run/hang",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "Every call into the plugin returns",
  .help = "look for an endless loop or a deadlock in the stack; if the call is only slow, raise --timeout",
  .details = "Time spent waiting for a core on a busy machine does not count. A call is taken to hang only once it has "
             "outlasted the whole timeout.",
  .traits = {Trait::ends_process, Trait::stalls},
}};

const Rule exits{{
  .id = "run/exit",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin never ends the process",
  .help = "this closes the host; return NULL from instantiate(), or carry on in silence",
  .traits = {Trait::ends_process},
}};

const Rule too_slow{{
  .id = "run/too-slow",
  .severity = Severity::warning,
  .spec = LV2_CORE__Plugin,
  .summary = "A script, which is a few seconds of audio at most, ends within twelve timeouts",
  .help = "the plugin's remaining scripts were skipped; raise --timeout to play them",
  .traits = {Trait::ends_process, Trait::stalls},
}};

const Rule memory_limit{{
  .id = "memory/limit",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin stays within the memory limit, which is 2048 MiB unless --memory-limit says otherwise",
  .help = "look for memory that grows without end; if the plugin really needs this much, raise --memory-limit",
  .details = "Outside the audio calls a plugin may be loading something large, so there this is a warning.",
  .traits = {Trait::ends_process, Trait::stalls},
}};

using Cause = seen::Crash::Cause;

/// Addresses change from run to run, so only what they mean is told.
std::string_view explain_fault(Cause cause)
{
  switch (cause) {
  case Cause::null_pointer: return " (null pointer)";
  case Cause::stack_overflow: return " (stack overflow)";
  case Cause::invalid_address: return " (invalid address)";
  case Cause::integer_division: return " (integer division by zero)";
  case Cause::illegal_instruction:
  case Cause::file_too_large:
  case Cause::killed:
  case Cause::unknown: break;
  }
  return "";
}

/// A fault in a plugin's own thread meets a different call each time, so there the call is no part of the cause.
std::string cause_of(const std::string& library, const Observation& observation)
{
  return actor(observation.moment) + culprit(library, observation.stack, true);
}

/// For a fault that ends the process.
Draft& as_ending(Draft& draft, const Observation& observation, const std::string& library, const Outcome& outcome,
                 std::string_view variant = {})
{
  with_output(as_seen_in(draft, observation), outcome).caused_by(cause_of(library, observation) + std::string{variant});
  traced_through(draft, library, call_key(observation.moment), variant).site = site_in(library, observation.stack);
  return draft;
}

/// An outcome tells of a refusal only where that was shown to be the cause.
void weigh_sandbox(Draft& draft, const Outcome& outcome, Findings& findings)
{
  if (const Observation* refusal = outcome.find<seen::SandboxRefusal>()) {
    draft.lowered_to(Severity::warning)
      .advising(fmt::format("the sandbox refused it {} before; handle that failure, and use --no-sandbox to see "
                            "whether this also happens without",
                            refusal->text));
    findings.give_up_on_plugin("run", "the plugin fails after the sandbox refused it " + refusal->text);
  }
}

void report_crash(const seen::Crash& fact, const Observation& observation, const std::string& library,
                  const Outcome& outcome, Findings& findings)
{
  if (fact.cause == Cause::file_too_large) {
    findings.give_up("run", "the plugin writes a larger file than the limit that lv2check was started under");
    return;
  }
  Draft& draft = findings.add(crash, {}, "{} crashes with {}{}", actor(observation.moment), observation.text,
                              explain_fault(fact.cause));
  // A missing port and a bad index are two faults, even in one function.
  as_ending(draft, observation, library, outcome, fact.cause == Cause::null_pointer ? " (null pointer)" : "");
  if (fact.cause == Cause::stack_overflow || fact.is_in_allocator) {
    // Which function of a recursion meets the end of the stack is chance, and so is which call meets the damage.
    draft.caused_by(fact.is_in_allocator ? corrupt_heap : draft.finding.message);
    draft.call = fact.is_in_allocator ? "" : draft.call;
    draft.path = draft.site = "";
    draft.finding.identity = {};
  }
  if (fact.is_in_allocator) {
    draft.advising("the heap was damaged earlier, by a write outside a block or to a freed one").wants_sanitizer = true;
    return;
  }
  const Observation* protections = outcome.find<seen::Protections>();
  if (fact.has_errno_of_refusal && protections != nullptr && !protections->text.empty()) {
    draft.severity_v1 = Severity::warning;
  }
  weigh_sandbox(draft, outcome, findings);
}

} // namespace

void check_endings(const std::string& library, const Outcome& outcome, Findings& findings)
{
  // A sanitizer that has found something, or has failed, ends the process itself.
  bool is_explained = false;
  outcome.each<seen::ToolError>([&](seen::ToolError error, const Observation& observation) {
    using Kind = seen::ToolError::Kind;
    is_explained = is_explained || error.kind == Kind::tool_failure ||
                   ((error.kind == Kind::invalid_access || error.kind == Kind::bad_free ||
                     error.kind == Kind::undefined_behaviour) &&
                    !culprit(library, observation.stack, false).empty());
  });
  outcome.each<seen::Crash>([&](const seen::Crash& fact, const Observation& observation) {
    // An overrun that has no end is stopped by the guarded heap.
    const bool is_own_fault =
      fact.spot == Spot::elsewhere || (fact.spot == Spot::heap_block && !outcome.has_any<seen::HeapFault>());
    if (is_own_fault && !is_explained) {
      report_crash(fact, observation, library, outcome, findings);
    }
  });

  outcome.each<seen::Exit>([&](const seen::Exit& fact, const Observation& observation) {
    if (is_explained) {
      return;
    }
    Draft& draft = findings.add(exits, {}, "{} ends the process with exit({})", actor(observation.moment), fact.status);
    weigh_sandbox(as_ending(draft, observation, library, outcome), outcome, findings);
  });

  // Where a loop is interrupted is chance, so these go by the call alone.
  outcome.each<seen::Hang>([&](const seen::Hang& fact, const Observation& observation) {
    const std::string_view call = call_name(observation.moment.call);
    Draft& draft = findings.add(hang, {}, "{} does not return within {:g} s", call, fact.seconds);
    as_seen_in(draft, observation).caused_by(call).call = name_of(observation.moment.call);
    weigh_sandbox(draft, outcome, findings);
  });

  outcome.each<seen::Overtime>([&](const seen::Overtime& fact, const Observation& observation) {
    as_seen_in(findings.add(too_slow, {}, "a script is not finished after {:g} s", fact.seconds), observation);
  });

  outcome.each<seen::FileLimit>([&](const seen::FileLimit& fact, const Observation& /*observation*/) {
    findings.give_up_on_plugin(
      "run", fmt::format("the plugin was stopped for writing a file of over {} MiB; --memory-limit allows more",
                         fact.mebibytes));
  });
  outcome.each<seen::MemoryLimit>([&](const seen::MemoryLimit& fact, const Observation& observation) {
    const Call call = observation.moment.call;
    as_seen_in(findings.add(memory_limit, {}, "memory use passes {} MiB during {}", fact.mebibytes, call_name(call)),
               observation)
      .lowered_to(is_audio_call(call) ? Severity::error : Severity::warning);
  });
}

} // namespace lv2check
