#include "checks/runtime/comparisons/comparison.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule in_place_rule{{
  .id = "audio/in-place",
  .severity = Severity::error,
  .spec = LV2_CORE__inPlaceBroken,
  .summary =
    "A plugin sounds the same when its outputs share buffers with its inputs, or else requires lv2:inPlaceBroken",
  .help = "read each input sample before writing the outputs of that frame, or require lv2:inPlaceBroken",
  .details = "The nth output shares the buffer of the nth input, as in most hosts. A host may also cross the channels, "
             "but few do, so a difference that needs this is a warning.",
  .follows_from = [](const Draft& own,
                     const Draft& other) { return other.rule == own.rule && other.is_error() && !own.is_error(); },
}};

/// A tone starts at zero, which hides a plugin that reads the first frame after it has overwritten it.
Script noise_in_place(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.instantiate().add(step::Connect{.is_in_place = true}).activate();
  return script.feed(Signal::noise).notes_on().run(256, 4).finish();
}

std::vector<Scenario> in_place_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output) || !has_samples(plugin, Direction::input) ||
      plugin.lists_feature(LV2_CORE__inPlaceBroken)) {
    return {};
  }
  return {{"shared buffers", short_render(plugin, {.is_in_place = true}, false)},
          {"shared buffers, with noise", noise_in_place(plugin)},
          {"shared buffers, with other settings", short_render(plugin, {.is_in_place = true}, true)}};
}

std::vector<Scenario> in_place_tours(const Plugin& plugin, const Script& tour)
{
  const auto count = [&](Direction direction) {
    return std::count_if(plugin.ports.begin(), plugin.ports.end(),
                         [&](const Port& port) { return port.kind == PortKind::audio && port.direction == direction; });
  };
  std::vector<Scenario> scenarios;
  if (!in_place_scenarios(plugin).empty()) {
    Script shared = tour;
    std::replace_if(shared.steps.begin(), shared.steps.end(), is_a<step::Connect>, step::Connect{.is_in_place = true});
    scenarios.push_back({"shared buffers, on all that was reached", finished(shared)});
  }
  if (!scenarios.empty() && std::min(count(Direction::input), count(Direction::output)) > 1) {
    scenarios.push_back({"crossed buffers", short_render(plugin, {.is_in_place = true, .is_crossed = true}, false)});
  }
  return scenarios;
}

std::optional<RenderPlan> plan_in_place(const Script& script)
{
  Script separate = script;
  for (Step& step : separate.steps) {
    if (auto* connection = std::get_if<step::Connect>(&step)) {
      connection->is_in_place = connection->is_crossed = false;
    }
  }
  return RenderPlan{{script}, {separate}};
}

void report_in_place(const Playback& playback, const Difference& difference, Findings& findings)
{
  const Port& port = difference.port;
  const auto is_crossed = [](const Step& step) {
    return is_a<step::Connect>(step) && std::get<step::Connect>(step).is_crossed;
  };
  if (std::any_of(playback.script.steps.begin(), playback.script.steps.end(), is_crossed)) {
    at_end(findings
             .add(in_place_rule, symbol_place(port),
                  "{} changes when an output shares the buffer of another channel's input", port.label())
             .lowered_to(Severity::warning),
           playback.script);
    return;
  }
  at_end(findings.add(in_place_rule, symbol_place(port), "{} changes when the outputs share buffers with the inputs",
                      port.label()),
         playback.script);
}

} // namespace

const Comparison comparison::in_place{
  .name = "in-place",
  .scenarios = in_place_scenarios,
  .on_tour = in_place_tours,
  .plan = plan_in_place,
  .report = report_in_place,
};

} // namespace lv2check
