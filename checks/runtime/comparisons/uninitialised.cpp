#include "checks/runtime/comparisons/comparison.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

namespace lv2check {
namespace {

const Rule uninitialised_rule{{
  .id = "memory/uninitialised",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "Nothing that a plugin does depends on uninitialised memory",
  .help = "it behaves differently each time that it is loaded; set every field and buffer, and write outputs rather "
          "than add to them",
  .details =
    "Output that changes with what was in fresh heap memory, or in the output buffers, is an error. What valgrind "
    "reports is a warning, since optimised code can mislead it.",
}};

std::vector<Scenario> uninitialised_scenarios(const Plugin& plugin)
{
  return {{"other junk in fresh memory", short_render(plugin, {}, false)}};
}

std::optional<RenderPlan> plan_uninitialised(const Script& script)
{
  Script with_other_junk = script;
  with_other_junk.host.heap_junk = script.host.heap_junk == 0 ? HostSetup{}.heap_junk : 0;
  return RenderPlan{{script}, {with_other_junk}};
}

void report_uninitialised(const Playback& playback, const Difference& difference, Findings& findings)
{
  const Port& port = difference.port;
  at_end(findings.add(uninitialised_rule, symbol_place(port), "{} depends on what was in memory before", port.label())
           .caused_by("output"),
         playback.script);
}

} // namespace

const Comparison comparison::uninitialised{
  .name = "uninitialised",
  .scenarios = uninitialised_scenarios,
  .plan = plan_uninitialised,
  .report = report_uninitialised,
  .needs_own_heap = true,
  .needs_own_process = true,
};

Draft& report_uninitialised_use(const std::string& text, Findings& findings)
{
  return findings.add(uninitialised_rule, {}, "valgrind: {}", text).lowered_to(Severity::warning);
}

} // namespace lv2check
