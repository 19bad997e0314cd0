#include "checks/runtime/comparisons/comparison.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule instances_rule{{
  .id = "thread/instances",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "Two instances do not disturb each other, in turn or on two threads",
  .help = "look for a static or global variable that is written, and move it into the instance",
  .details =
    "It is an error if the other instance's sound or settings get through, and a warning if only its being there "
    "does, as with a shared noise source. For a plugin that calls rand(), the first is a warning and the second is not "
    "reported.",
}};

Script two_instances(const Plugin& plugin, bool is_threaded)
{
  ScriptBuilder script{plugin};
  script.start().notes_on().select(1).start().set_all(off_centre).midi(0, {0x90, 50, 127});
  if (is_threaded) {
    return script.add(step::RunTogether{script.host().max_block, 16}).finish();
  }
  for (int round = 0; round < 3; ++round) {
    script.select(0).run(256).select(1).run(256);
  }
  // What the first one uses must also outlive the second.
  return script.deactivate().add(step::Cleanup{}).select(0).run(256, 2).finish();
}

std::vector<Scenario> instances_scenarios(const Plugin& plugin)
{
  return {{"two instances in turn", two_instances(plugin, false)},
          {"two instances on two threads", two_instances(plugin, true)}};
}

/// The first instance, against the same without the second.
std::optional<RenderPlan> plan_instances(const Script& script)
{
  Script alone{script.host};
  Script muted{script.host};
  bool is_first = true;
  for (const Step& step : script.steps) {
    if (const auto* selection = std::get_if<step::Select>(&step)) {
      is_first = selection->instance == 0;
    } else if (const auto* together = std::get_if<step::RunTogether>(&step)) {
      alone.steps.emplace_back(step::Run{together->frames, together->blocks});
    } else if (is_first) {
      alone.steps.push_back(step);
    }
    if (is_first || !has_role(step, {Role::setting, Role::event})) {
      muted.steps.push_back(step);
    }
    if (!is_first && is_a<step::Instantiate>(step)) {
      muted.steps.emplace_back(step::SetSignal{Signal::silence});
    }
  }
  return RenderPlan{{script}, {alone}, Rendering{muted}};
}

void report_instances(const Playback& playback, const Difference& difference, Findings& findings)
{
  const Port& port = difference.port;
  const Place place = symbol_place(port);
  if (!playback.outcome.has_any<seen::RandomNumber>()) {
    at_end(difference.does_sound_leak
             ? findings.add(instances_rule, place, "{} depends on what another instance is playing", port.label())
             : findings.add(instances_rule, place, "{} changes when there is another instance", port.label())
                 .lowered_to(Severity::warning),
           playback.script);
    return;
  }
  // Threads draw from rand() in no fixed order, which would look like a leak.
  const std::vector<Step>& steps = playback.script.steps;
  if (difference.does_sound_leak && std::none_of(steps.begin(), steps.end(), is_a<step::RunTogether>)) {
    at_end(
      findings.add(instances_rule, place, "{} depends on another instance, perhaps only through rand()", port.label())
        .lowered_to(Severity::warning),
      playback.script);
  }
}

} // namespace

const Comparison comparison::instances{
  .name = "instances",
  .scenarios = instances_scenarios,
  .plan = plan_instances,
  .report = report_instances,
};

} // namespace lv2check
