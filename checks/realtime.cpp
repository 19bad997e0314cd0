#include "checks/runtime_checks.hpp"

#include "checks/evidence.hpp"
#include "validator/base/files.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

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

/// The loader makes room for a library's thread-local variables when a thread first uses them.
bool is_loader_setup(const Stack& stack)
{
  const auto first_outside = std::find_if_not(stack.begin(), stack.end(), is_in_c_runtime);
  return first_outside != stack.begin() && file_name(std::prev(first_outside)->module).starts_with("ld");
}

/// The function as the plugin called it: "operator new" or "strdup" rather than the malloc inside.
std::string function_called(const Observation& observation)
{
  const Frame* entry = nullptr;
  for (const Frame& frame : observation.stack) {
    if (frame.function.starts_with("operator new") || frame.function.starts_with("operator delete")) {
      return frame.function;
    }
    if (!is_in_c_runtime(frame)) {
      break;
    }
    entry = &frame;
  }
  return entry == nullptr || entry->function.empty()
           ? observation.text
           : fmt::format("{}, by way of {}", observation.text, entry->function);
}

void report(const Rule& rule, const Plugin& plugin, const Observation& observation, Findings& findings)
{
  const std::string_view call = call_name(observation.moment.call);
  Draft& draft = findings.add(rule, plugin.find_feature(LV2_CORE__hardRTCapable)->place(), "{} calls {}", call,
                              function_called(observation));
  as_seen_in(draft, observation)
    .labelled("claimed here")
    .caused_by(std::string{call} + culprit(plugin.binary, observation.stack, false));
}

} // namespace

bool claims_hard_realtime(const Plugin& plugin)
{
  return plugin.lists_feature(LV2_CORE__hardRTCapable);
}

void check_realtime(const Playback& playback, Findings& findings)
{
  if (!claims_hard_realtime(playback.plugin)) {
    findings.skip("realtime", "the plugin does not claim lv2:hardRTCapable");
    return;
  }
  playback.outcome.each<seen::HeapCall>([&](seen::HeapCall /*fact*/, const Observation& observation) {
    if (!is_loader_setup(observation.stack)) {
      report(heap, playback.plugin, observation, findings);
    }
  });
}

} // namespace lv2check
