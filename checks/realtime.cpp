#include "checks/evidence.hpp"
#include "checks/runtime_checks.hpp"
#include "validator/base/c_handle.hpp"
#include "validator/base/files.hpp"

#include <linux/futex.h>
#include <lv2/core/lv2.h>
#include <seccomp.h>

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
}};

const Rule wake_up{{
  .id = "realtime/wake-up",
  .severity = Severity::note,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "An audio call wakes no thread",
  .help =
    "this does not block, but is a system call when the thread is asleep; the worker extension leaves that to the host",
}};

const Rule timing{{
  .id = "realtime/timing",
  .severity = Severity::note,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "The time of run() is linear in the block length, and does not jump on denormals",
  .help = "look for work that grows with the square of the block, and flush tiny values to zero",
  .details = "Clocks are noisy, so only a factor of more than 8 is reported, and only as a note.",
}};

/// The loader makes room for a library's thread-local variables when a thread first uses them, and a sanitizer for
/// its report.
bool is_toolchains_doing(const Stack& stack)
{
  const auto first_outside = std::find_if(
    stack.begin(), stack.end(), [](const Frame& frame) { return !is_in_c_runtime(frame) && !is_in_checker(frame); });
  const auto is_in_ubsan = [](const Frame& frame) {
    return frame.function.starts_with("__ubsan") || file_name(frame.module).starts_with("libubsan");
  };
  const auto is_tls_setup = [](const Frame& frame) { return frame.function.ends_with("tls_get_addr"); };
  return std::any_of(stack.begin(), stack.end(), is_in_ubsan) ||
         std::any_of(stack.begin(), first_outside, is_tls_setup) ||
         (first_outside != stack.begin() && file_name(std::prev(first_outside)->module).starts_with("ld"));
}

/// What a plugin does on its way to a crash is no finding of its own.
bool is_aborting(const Stack& stack)
{
  return std::any_of(stack.begin(), stack.end(), [](const Frame& frame) {
    return is_in_standard_library(frame) && (frame.function.ends_with("abort") || frame.function.ends_with("_fail") ||
                                             frame.function.ends_with("raise") || frame.function == "std::terminate");
  });
}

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

/// Null for a call that is harmless.
const Rule* rule_for(std::string_view name, std::uint32_t second_argument)
{
  if (name == "futex") {
    const std::uint32_t operation = second_argument & static_cast<std::uint32_t>(FUTEX_CMD_MASK);
    return operation == FUTEX_WAKE || operation == FUTEX_WAKE_OP || operation == FUTEX_WAKE_BITSET ||
               operation == FUTEX_UNLOCK_PI
             ? &wake_up
             : &lock;
  }
  if (name.ends_with("nanosleep")) {
    return &lock;
  }
  return name == "clock_gettime" || name == "gettimeofday" || name == "time" || name == "getcpu" ||
             name == "rt_sigreturn"
           ? nullptr
           : &system_call;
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
    const CHandle<char, std::free> known_name{seccomp_syscall_resolve_num_arch(SCMP_ARCH_NATIVE, fact.number)};
    const std::string name = known_name ? known_name.get() : std::to_string(fact.number);
    if (const Rule* rule = rule_for(name, fact.second_argument); rule != nullptr) {
      report(*rule, playback.plugin, observation, "makes the system call", name, findings);
    }
  });
  if (playback.outcome.has_any<seen::UnwatchedSystemCalls>()) {
    findings.skip("realtime/syscall", "system calls cannot be trapped under a sanitizer, or without syscall user "
                                      "dispatch, so only stdio and waits were watched");
  }
}

void check_timing(const Playback& playback, Findings& findings)
{
  constexpr double factor = 8;
  constexpr double least_seconds = 0.002;
  std::vector<double> seconds;
  playback.outcome.each<seen::Timing>(
    [&](const seen::Timing& fact, const Observation& /*observation*/) { seconds.push_back(fact.seconds); });
  if (seconds.size() < 3) {
    return;
  }
  const double short_blocks = seconds[seconds.size() - 3];
  for (const auto& [measured, cause] : {std::pair{seconds[seconds.size() - 2], "in one long block than in short ones"},
                                        {seconds.back(), "on denormals than on a tone"}}) {
    if (measured > std::max(least_seconds, factor * short_blocks)) {
      at_end(findings.add(timing, {}, "run() takes over {} times longer {}", factor, cause).caused_by(cause),
             playback.script);
    }
  }
}

} // namespace lv2check
