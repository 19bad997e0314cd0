#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"

#include <lv2/core/lv2.h>
#include <lv2/log/log.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>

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
    "threads, free(NULL) and the dynamic loader's set-up of thread-local variables do not count. Freeing what an audio "
    "call allocated is part of the same finding.",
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
  .help = "this can block for any time; hand files, devices and printing to the worker",
  .details = "Reading the clock does not count, as it needs no system call on most machines.",

}};

const Rule wake_up{{
  .id = "realtime/wake-up",
  .severity = Severity::note,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "An audio call wakes no thread",
  .help =
    "this does not block, but is a system call when the thread is asleep; the worker extension leaves that to the host",
  // Releasing a lock wakes whoever waits for it.
  .follows_from = [](const Draft& own, const Draft& other) { return other.rule == &lock && other.path == own.path; },
}};

const Rule unreached{{
  .id = "realtime/unreached",
  .severity = Severity::note,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "The code of the audio calls has no call of the heap or of a lock, even where no script got to",
  .help = "no script made this call, and perhaps no host can; make sure of that, or move it out of the audio calls",
  .details = "It follows direct calls from the functions that the audio calls were seen to enter.",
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

/// Whether a call was made from within the very library function that then ended the process, such as a failed
/// assertion.
bool is_part_of_the_ending(const Playback& playback, const Observation& observation)
{
  const auto plugins_frames = [&](const Stack& stack) {
    std::vector<std::uint64_t> offsets;
    for (const Frame& frame : stack) {
      if (frame.module == playback.plugin.binary) {
        offsets.push_back(frame.offset);
      }
    }
    return offsets;
  };
  const Observation* crash = playback.outcome.find<seen::Crash>();
  const Observation* ending = crash != nullptr ? crash : playback.outcome.find<seen::Exit>();
  return ending != nullptr && ending->moment.step == observation.moment.step && !ending->stack.empty() &&
         plugins_frames(ending->stack) == plugins_frames(observation.stack);
}

bool is_printing(const Observation& observation)
{
  return has_substring(observation.text, "printf") || has_substring(observation.text, "put");
}

/// A script is shrunk to the usual host if the fault shows there. So one with no log shows a logger that does without.
void advise_on_printing(const HostSetup& host, Draft& draft)
{
  draft.advising(contains(host.features, LV2_LOG__log)
                   ? "printing can block for any time; leave it to the worker, or use the host's log with log:Trace"
                   : "this host has no log:log, and the logger then prints to stderr; log from here only if the "
                     "host gave you a log");
}

/// Makes one draft for each way through the plugin, and counts the calls that take it in the step where it is first
/// seen.
class RealtimeReport {
public:
  RealtimeReport(const Playback& playback, Findings& findings) : playback_{playback}, findings_{findings} {}

  void add(const Rule& rule, const Observation& observation, std::string_view verb)
  {
    if (is_toolchains_doing(observation.stack) || is_aborting(observation.stack) ||
        is_part_of_the_ending(playback_, observation)) {
      return;
    }
    const Plugin& plugin = playback_.plugin;
    const std::string_view call = call_name(observation.moment.call);
    Draft& draft = findings_.add(rule, plugin.find_feature(LV2_CORE__hardRTCapable)->place(), "{} {} {}", call, verb,
                                 function_called(observation, observation.text));
    traced_through(as_seen_in(draft, observation), plugin.binary, name_of(observation.moment.call))
      .labelled("claimed here")
      .caused_by(std::string{call} + culprit(plugin.binary, observation.stack, false));

    if (&rule == &system_call && is_printing(observation)) {
      advise_on_printing(playback_.script.host, draft);
    } else if (&rule == &heap && observation.text == "free") {
      draft.advising("keep the memory until deactivate() or cleanup(), or hand it to the worker to free");
    }

    const auto [entry, is_new] = counts_.try_emplace({&rule, draft.path}, Count{&draft, observation.moment});
    Count& count = entry->second;
    if (count.moment.step == observation.moment.step && count.moment.block == observation.moment.block) {
      std::uint64_t site = 0;
      for (const Frame& frame : observation.stack) {
        site = site * 31 + (frame.module == plugin.binary ? frame.offset : 0);
      }
      count.sites.insert(site);
      count.draft->finding.identity.calls += is_new ? 0 : 1;
      count.draft->finding.identity.sites = static_cast<std::uint32_t>(count.sites.size());
    }
    if (!is_new) {
      findings_.drafts().pop_back();
    }
  }

  template<class Seen>
  void add_each(const Rule& rule)
  {
    playback_.outcome.each<Seen>(
      [&](Seen /*fact*/, const Observation& observation) { add(rule, observation, "calls"); });
  }

private:
  struct Count {
    Draft* draft;
    Moment moment;
    std::set<std::uint64_t> sites{};
  };

  const Playback& playback_;
  Findings& findings_;
  std::map<std::pair<const Rule*, std::string>, Count> counts_;
};

} // namespace

void check_realtime(const Playback& playback, Findings& findings)
{
  if (!playback.plugin.lists_feature(LV2_CORE__hardRTCapable)) {
    findings.skip("realtime", "the plugin does not claim lv2:hardRTCapable");
    return;
  }
  RealtimeReport report{playback, findings};
  report.add_each<seen::HeapCall>(heap);
  report.add_each<seen::BlockingCall>(lock);
  report.add_each<seen::StdioCall>(system_call);
  report.add_each<seen::WakeUp>(wake_up);
  playback.outcome.each<seen::SystemCall>([&](const seen::SystemCall& fact, const Observation& observation) {
    using Effect = seen::SystemCall::Effect;
    report.add(fact.effect == Effect::waits ? lock : (fact.effect == Effect::wakes ? wake_up : system_call),
               observation, "makes the system call");
  });
  if (playback.outcome.has_any<seen::UnwatchedSystemCalls>()) {
    findings.skip("realtime/syscall", "system calls cannot be trapped on ARM, under a sanitizer, or without syscall "
                                      "user dispatch, so only functions of the C library were watched");
  }
}

void report_unreached_calls(const Plugin& plugin, std::string_view function, const Stack& place, std::size_t count,
                            Findings& findings)
{
  if (const Statement* claim = plugin.find_feature(LV2_CORE__hardRTCapable)) {
    Draft& draft = findings.add(unreached, claim->place(), "the audio calls may call {}, though no script made them{}",
                                function, count > 1 ? fmt::format("; there are {} such calls", count) : "");
    draft.labelled("claimed here").caused_by("").finding.stack = place;
    draft.step = 0;
  }
}

} // namespace lv2check
