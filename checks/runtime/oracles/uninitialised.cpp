#include "checks/runtime/oracles/comparing.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule uninitialised_rule{{
  .id = "memory/uninitialised",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "Nothing that a plugin does depends on uninitialised memory",
  .help = "it behaves differently each time that it is loaded; set every field and buffer, and write outputs rather "
          "than add to them",
  .details = "Output that changes with what was in fresh heap memory, on the stack or in the output buffers is an "
             "error. What valgrind "
             "reports is a warning, since optimised code can mislead it.",
  .traits = {Trait::reads_junk},
}};

/// A plugin that sets itself up when a control changes misses one that starts at what it remembers: mostly zero.
Script starting_at_zero(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.instantiate();
  for (const Port* port : settable_ports(plugin)) {
    const ControlRange range = control_range(*port, script.host().sample_rate);
    if (range.contains(0) && range.initial != 0 && !port->is_designated(LV2_CORE__enabled)) {
      script.set(*port, 0);
    }
  }
  return script.connect_all().activate().notes_on().run(256, 4).finish();
}

/// A voice that is started again may take its settings from fields that only some values of a control fill in.
Script playing_through_the_extremes(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  // Vector code has its own way for the last few frames of an odd block, before anything has filled its buffers.
  script.start().notes_on().run(61).run(256, 16);
  // With more controls than this, several are moved at once.
  constexpr std::size_t most_groups = 32;
  const std::vector<const Port*> ports = settable_ports(plugin);
  for (std::size_t group = 0; group < std::min(most_groups, ports.size()); ++group) {
    for (const float end : {0.0F, 1.0F}) {
      for (std::size_t index = group; index < ports.size(); index += most_groups) {
        script.set_within(*ports[index], end);
      }
      script.notes_on().run(32);
    }
    for (std::size_t index = group; index < ports.size(); index += most_groups) {
      script.set(*ports[index], control_range(*ports[index], script.host().sample_rate).initial);
    }
  }
  return script.run(256).finish();
}

std::vector<Scenario> uninitialised_scenarios(const Plugin& plugin)
{
  std::vector<Scenario> scenarios{{"other junk in fresh memory", playing_through_the_extremes(plugin)}};
  if (const Script script = starting_at_zero(plugin);
      std::any_of(script.steps.begin(), script.steps.end(), is_a<step::SetControl>)) {
    scenarios.push_back({"other junk, with the controls at 0", script});
  }
  for (Scenario& scenario : scenarios) {
    scenario.script.host.fills_stack = true;
  }
  return scenarios;
}

std::vector<Scenario> uninitialised_tours(const Plugin& /*plugin*/, const Script& tour)
{
  Script script = finished(tour);
  script.host.fills_stack = true;
  return {{"other junk, on all that was reached", script}};
}

Script with_other_junk(Script script)
{
  script.host.heap_junk = script.host.heap_junk == 0 ? HostSetup{}.heap_junk : 0;
  return script;
}

void judge_uninitialised(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Comparer comparer{playback, oracle::uninitialised, bench, findings};
  if (const auto difference = comparer.against({with_other_junk(playback.script)})) {
    const Port& port = difference->port;
    Draft& draft =
      findings.add(uninitialised_rule, symbol_place(port), "{} depends on what was in memory before", port.label());
    difference->describe(draft, playback.script).caused_by("output");
  }
}

} // namespace

const Oracle oracle::uninitialised{
  .name = "uninitialised",
  .watch = {.capture = Capture::outputs, .needs_own_heap = true, .needs_own_process = true},
  .scenarios = uninitialised_scenarios,
  .on_tour = uninitialised_tours,
  .judge = judge_uninitialised,
};

Draft& report_uninitialised_use(const std::string& text, Findings& findings)
{
  return findings.add(uninitialised_rule, {}, "valgrind: {}", text).lowered_to(Severity::warning);
}

} // namespace lv2check
