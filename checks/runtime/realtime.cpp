#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cstdlib>

namespace lv2check {
namespace {

const Rule heap{{
  .id = "realtime/heap",
  .severity = Severity::error,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "A plugin that claims lv2:hardRTCapable neither allocates nor frees in its audio calls",
  .help = "allocate in instantiate() or activate(), or hand the work to the worker",
  .details =
    "The audio calls are run, connect_port, work_response and end_run. The host's callbacks, the plugin's other "
    "threads, free(NULL) and the dynamic loader's set-up of thread-local variables do not count.",
}};

const Rule lock{{
  .id = "realtime/lock",
  .severity = Severity::error,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "A plugin that claims lv2:hardRTCapable never waits in its audio calls",
  .help = "the audio thread can be held up for any time here; use a try-lock, an atomic or a lock-free queue",
  .details = "Locks count even when they are free, as do condition variables, semaphore waits, joins and sleeps.",
}};

const Rule system_call{{
  .id = "realtime/syscall",
  .severity = Severity::error,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "A plugin that claims lv2:hardRTCapable makes no system call and uses no stdio in its audio calls",
  .help = "hand files, devices and printing to the worker; log:Trace is the one way to log from here",
  .details = "Reading the clock does not count, as it needs no system call on most machines.",
  .traits = {Trait::is_system_call},
}};

const Rule wake_up{{
  .id = "realtime/wake-up",
  .severity = Severity::note,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "An audio call wakes no thread",
  .help =
    "this does not block, but is a system call when the thread is asleep; the worker extension leaves that to the host",
  // Releasing a lock wakes whoever waits for it.
  .follows_from = [](const Draft& own, const Draft& other) { return other.rule == &lock && other.cause == own.cause; },
}};

/// The function as the plugin called it: "operator new" or "strdup" rather than the malloc inside.
std::string function_called(const Observation& observation, const std::string& name)
{
  const Frame* entry = nullptr;
  for (const Frame& frame : observation.stack) {
    if (frame.function.starts_with("operator new") || frame.function.starts_with("operator delete")) {
      return frame.function;
    }
    if (!is_in_c_runtime(frame) && !is_in_checker(frame)) {
      break;
    }
    entry = is_in_checker(frame) ? entry : &frame;
  }
  return entry == nullptr || entry->function.empty() || entry->function.ends_with(name)
           ? name
           : fmt::format("{}, by way of {}", name, entry->function);
}

void report(const Rule& rule, const Plugin& plugin, const Observation& observation, std::string_view verb,
            const std::string& name, Findings& findings)
{
  if (is_toolchains_doing(observation.stack) || is_aborting(observation.stack)) {
    return;
  }
  const std::string_view call = call_name(observation.moment.call);
  Draft& draft = findings.add(rule, plugin.find_feature(LV2_CORE__hardRTCapable)->place(), "{} {} {}", call, verb,
                              function_called(observation, name));
  as_seen_in(draft, observation)
    .labelled("claimed here")
    .caused_by(std::string{call} + culprit(plugin.binary, observation.stack, false));
}

template<class Seen>
void report_each(const Rule& rule, const Playback& playback, Findings& findings)
{
  playback.outcome.each<Seen>([&](Seen /*fact*/, const Observation& observation) {
    report(rule, playback.plugin, observation, "calls", observation.text, findings);
  });
}

} // namespace

void check_realtime(const Playback& playback, Findings& findings)
{
  if (!playback.plugin.lists_feature(LV2_CORE__hardRTCapable)) {
    findings.skip("realtime", "the plugin does not claim lv2:hardRTCapable");
    return;
  }
  report_each<seen::HeapCall>(heap, playback, findings);
  report_each<seen::BlockingCall>(lock, playback, findings);
  report_each<seen::StdioCall>(system_call, playback, findings);
  report_each<seen::WakeUp>(wake_up, playback, findings);
  playback.outcome.each<seen::SystemCall>([&](const seen::SystemCall& fact, const Observation& observation) {
    using Effect = seen::SystemCall::Effect;
    report(fact.effect == Effect::waits ? lock : (fact.effect == Effect::wakes ? wake_up : system_call),
           playback.plugin, observation, "makes the system call", observation.text, findings);
  });
  if (playback.outcome.has_any<seen::UnwatchedSystemCalls>()) {
    findings.skip("realtime/syscall", "system calls cannot be trapped under a sanitizer, or without syscall user "
                                      "dispatch, so only stdio and waits were watched");
  }
}

} // namespace lv2check
