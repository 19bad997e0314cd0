#include "checks/evidence.hpp"
#include "checks/runtime_checks.hpp"
#include "validator/base/text.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

namespace lv2check {
namespace {

const Rule crash{{
  .id = "run/crash",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "No legal sequence of calls crashes the plugin",
  .help = "hosts may make these calls, and this takes the whole session down; build with -g for source lines",
  .details =
    "A crash that follows an operation which lv2check's sandbox may have refused is a warning, as it might not "
    "happen in a host. --no-sandbox settles that.",
}};

const Rule hang{{
  .id = "run/hang",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "Every call into the plugin returns",
  .help = "look for an endless loop or a deadlock in the stack; if the call is only slow, raise --timeout",
  .details = "Time spent waiting for a core on a busy machine does not count. After a hang the plugin's remaining "
             "scripts are skipped.",
}};

const Rule exits{{
  .id = "run/exit",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin never ends the process",
  .help = "this closes the host; return NULL from instantiate(), or carry on in silence",
}};

const Rule too_slow{{
  .id = "run/too-slow",
  .severity = Severity::warning,
  .spec = LV2_CORE__Plugin,
  .summary = "A script, which is a few seconds of audio at most, ends within twelve timeouts",
  .help = "the plugin's remaining scripts were skipped; raise --timeout to play them",
}};

const Rule memory_limit{{
  .id = "memory/limit",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin stays within the memory limit, which is 2048 MiB unless --memory-limit says otherwise",
  .help = "look for memory that grows without end; if the plugin really needs this much, raise --memory-limit",
  .details = "Outside the audio calls a plugin may be loading something large, so there this is a warning.",
}};

/// Addresses change from run to run, so only what they mean is told.
std::string_view explain_fault(const seen::Crash& fact)
{
  constexpr std::uint64_t null_page_reach = 1U << 16U;
  constexpr std::uint64_t stack_frame_reach = 1U << 16U;
  if (fact.signal == SIGFPE && fact.code == FPE_INTDIV) {
    return " (integer division by zero)";
  }
  if (fact.signal == SIGXFSZ) {
    return " (it wrote a file of more than 1 GiB)";
  }
  if (fact.signal != SIGSEGV || (fact.code != SEGV_MAPERR && fact.code != SEGV_ACCERR)) {
    return "";
  }
  if (fact.address < null_page_reach) {
    return " (null pointer)";
  }
  const std::uint64_t distance =
    std::max(fact.address, fact.stack_pointer) - std::min(fact.address, fact.stack_pointer);
  return distance < stack_frame_reach ? " (stack overflow)" : " (invalid address)";
}

/// A fault in a plugin's own thread meets a different call each time, so there the call is no part of the cause.
std::string cause_of(const std::string& library, const Observation& observation)
{
  return actor(observation.moment) + culprit(library, observation.stack, true);
}

bool is_heap_damage(const Observation& observation, const Outcome& outcome)
{
  const auto is_bookkeeping = [](const Frame& frame) {
    return frame.function.starts_with("_int_") || frame.function == "malloc_printerr";
  };
  const std::string_view last_line = trimmed(outcome.output).substr(trimmed(outcome.output).rfind('\n') + 1);
  const auto is_said = [&](std::string_view words) { return last_line.starts_with(words); };
  return std::any_of(observation.stack.begin(), observation.stack.end(), is_bookkeeping) || is_said("malloc") ||
         is_said("free()") || is_said("realloc()") || is_said("double free") || is_said("corrupted ") ||
         is_said("munmap_chunk");
}

void report_crash(const seen::Crash& fact, const Observation& observation, const std::string& library,
                  const Outcome& outcome, Findings& findings)
{
  const std::string_view explanation = explain_fault(fact);
  Draft& draft =
    findings.add(crash, {}, "{} crashes with {}{}", actor(observation.moment), signal_name(fact.signal), explanation);
  with_output(as_seen_in(draft, observation), outcome).caused_by(cause_of(library, observation));
  if (explanation == " (stack overflow)") {
    // Which function of a recursion meets the end of the stack is chance.
    draft.caused_by(draft.finding.message);
  } else if (explanation == " (null pointer)") {
    // A missing port and a bad index are two faults, even in one function.
    draft.caused_by(cause_of(library, observation) + std::string{explanation});
  }
  if (is_heap_damage(observation, outcome)) {
    draft.caused_by(corrupt_heap)
      .advising("the heap was damaged earlier; build with -g -fsanitize=address, or use --valgrind, to see where");
  } else if (outcome.is_sandboxed && (fact.error_number == EACCES || fact.error_number == ENETUNREACH)) {
    draft.lowered_to(Severity::warning)
      .advising("the sandbox may have refused it a file or the network just before; handle that failure, and use "
                "--no-sandbox to see whether it also crashes without");
    findings.give_up("run", "the plugin crashes after an operation that the sandbox may have refused");
  }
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
    if (fact.spot == Spot::elsewhere && !is_explained) {
      report_crash(fact, observation, library, outcome, findings);
    }
  });

  outcome.each<seen::Exit>([&](const seen::Exit& fact, const Observation& observation) {
    if (is_explained) {
      return;
    }
    Draft& draft = findings.add(exits, {}, "{} ends the process with exit({})", actor(observation.moment), fact.status);
    with_output(as_seen_in(draft, observation), outcome).caused_by(cause_of(library, observation));
  });

  // Where a loop is interrupted is chance, so these go by the call alone.
  outcome.each<seen::Hang>([&](const seen::Hang& fact, const Observation& observation) {
    const std::string_view call = call_name(observation.moment.call);
    as_seen_in(findings.add(hang, {}, "{} does not return within {:g} s", call, fact.seconds), observation)
      .caused_by(call);
  });

  outcome.each<seen::Overtime>([&](const seen::Overtime& fact, const Observation& observation) {
    as_seen_in(findings.add(too_slow, {}, "a script is not finished after {:g} s", fact.seconds), observation);
  });

  outcome.each<seen::MemoryLimit>([&](const seen::MemoryLimit& fact, const Observation& observation) {
    const Call call = observation.moment.call;
    as_seen_in(findings.add(memory_limit, {}, "memory use passes {} MiB during {}", fact.mebibytes, call_name(call)),
               observation)
      .lowered_to(is_audio_call(call) ? Severity::error : Severity::warning);
  });
}

} // namespace lv2check
