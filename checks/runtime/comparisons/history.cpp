#include "checks/runtime/comparisons/comparison.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule history_rule{{
  .id = "audio/history",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "activate() clears all that depends on earlier processing",
  .help = "hosts reactivate a plugin to silence it; clear delay lines, filters, envelopes and held notes in activate()",
  .details = "Sound from before the reactivation is an error. Any other difference from a fresh instance may be only a "
             "noise source, so it is a note.",
  .traits = {Trait::keeps_history},
  .follows_from = [](const Draft& own,
                     const Draft& other) { return other.rule == own.rule && other.is_error() && !own.is_error(); },
}};

Script with_a_past(const Plugin& plugin)
{
  return ScriptBuilder{plugin}.start().notes_on().run(256, 16).deactivate().activate().run(256, 8).finish();
}

std::vector<Scenario> history_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output)) {
    return {};
  }
  return {{"history after reactivation", with_a_past(plugin)}};
}

/// Messages are left out: a program or a parameter that they choose rightly outlasts the reactivation.
std::vector<Scenario> history_tours(const Plugin& plugin, const Script& tour)
{
  if (history_scenarios(plugin).empty()) {
    return {};
  }
  ScriptBuilder script{plugin, tour.host};
  for (const Step& step : tour.steps) {
    if (!has_role(step, {Role::event})) {
      script.add(step);
    }
  }
  return {{"history after all that was reached", script.run(256, 4).deactivate().activate().run(256, 4).finish()}};
}

/// What is held or delayed for up to a second and a half shows only after so long.
std::optional<Scenario> with_a_long_past(const Playback& playback, const Findings& findings)
{
  const auto is_leak = [](const Draft& draft) { return draft.rule == &history_rule && draft.is_error(); };
  if (std::any_of(findings.drafts().begin(), findings.drafts().end(), is_leak)) {
    return std::nullopt;
  }
  ScriptBuilder script{playback.plugin, usual_host(playback.plugin, 1024)};
  return Scenario{"a long history",
                  script.start().notes_on().run(1024, 71).deactivate().activate().run(1024, 4).finish()};
}

/// From the last activation on, against an instance that never ran before it.
std::optional<RenderPlan> plan_history(const Script& script)
{
  const auto last = std::find_if(script.steps.rbegin(), script.steps.rend(), is_a<step::Activate>);
  const auto split = last == script.steps.rend() ? script.steps.begin() : std::prev(last.base());
  // An event that is still waiting reaches the plugin after the activation, and is no part of its past.
  const auto latest = std::find_if(std::make_reverse_iterator(split), script.steps.rend(), [](const Step& step) {
    return has_role(step, {Role::run, Role::event});
  });
  if (latest != script.steps.rend() && !is_a<step::Run>(*latest)) {
    return std::nullopt;
  }
  Script fresh{script.host};
  Script muted{script.host};
  step::SetSignal signal;
  for (auto step = script.steps.begin(); step != split; ++step) {
    if (!has_role(*step, {Role::run, Role::event}) && !is_a<step::Activate>(*step) && !is_a<step::Deactivate>(*step)) {
      fresh.steps.push_back(*step);
    }
    if (const auto* change = std::get_if<step::SetSignal>(&*step)) {
      signal = *change;
    } else if (!has_role(*step, {Role::event})) {
      muted.steps.push_back(*step);
    }
    if (is_a<step::Instantiate>(*step)) {
      muted.steps.emplace_back(step::SetSignal{Signal::silence});
      signal = {};
    }
  }
  if (split != script.steps.begin()) {
    muted.steps.emplace_back(signal);
  }
  const auto ending_with_rest = [&](Script start) {
    const auto first_step = static_cast<std::uint32_t>(start.steps.size());
    start.steps.insert(start.steps.end(), split, script.steps.end());
    return Rendering{std::move(start), first_step};
  };
  return RenderPlan{{script, static_cast<std::uint32_t>(split - script.steps.begin())},
                    ending_with_rest(fresh),
                    ending_with_rest(muted)};
}

void report_history(const Playback& playback, const Difference& difference, Findings& findings)
{
  const Port& port = difference.port;
  at_end(difference.does_sound_leak
           ? findings.add(history_rule, symbol_place(port),
                          "{} still depends on what was played before the reactivation", port.label())
           : findings
               .add(history_rule, symbol_place(port), "{} differs from a fresh instance's after a reactivation",
                    port.label())
               .lowered_to(Severity::note),
         playback.script);
}

} // namespace

const Comparison comparison::history{
  .name = "history",
  .scenarios = history_scenarios,
  .on_tour = history_tours,
  .plan = plan_history,
  .report = report_history,
  .sequel = with_a_long_past,
};

} // namespace lv2check
