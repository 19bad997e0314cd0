#include "checks/runtime/oracles/comparing.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <iterator>
#include <span>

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

/// Messages and states are left out: a program or a parameter that they choose rightly outlasts the reactivation.
std::vector<Scenario> history_tours(const Plugin& plugin, const Script& tour)
{
  if (history_scenarios(plugin).empty()) {
    return {};
  }
  ScriptBuilder script{plugin, tour.host};
  for (const Step& step : tour.steps) {
    if (!has_role(step, {Role::event, Role::call})) {
      script.add(step);
    }
  }
  return {{"history after all that was reached", script.run(256, 4).deactivate().activate().run(256, 4).finish()}};
}

/// What is held or delayed for up to a second and a half shows only after so long.
Script with_a_long_past(const Plugin& plugin)
{
  ScriptBuilder script{plugin, usual_host(plugin, 1024)};
  return script.start().notes_on().run(1024, 71).deactivate().activate().run(1024, 4).finish();
}

using Steps = std::span<const Step>;

/// The steps before the last activation.
Steps past_of(const Script& script)
{
  const auto last = std::find_if(script.steps.rbegin(), script.steps.rend(), is_a<step::Activate>);
  return {script.steps.begin(), last == script.steps.rend() ? script.steps.begin() : std::prev(last.base())};
}

/// Such an event reaches the plugin after the activation, and is no part of its past.
bool leaves_event_waiting(Steps past)
{
  const auto latest = std::find_if(past.rbegin(), past.rend(), [](const Step& step) {
    return has_role(step, {Role::run, Role::event});
  });
  return latest != past.rend() && !is_a<step::Run>(*latest);
}

std::vector<Step> never_run(Steps past)
{
  std::vector<Step> steps;
  std::copy_if(past.begin(), past.end(), std::back_inserter(steps), [](const Step& step) {
    return !has_role(step, {Role::run, Role::event}) && !is_a<step::Activate>(step) && !is_a<step::Deactivate>(step);
  });
  return steps;
}

std::vector<Step> in_silence(Steps past)
{
  std::vector<Step> steps;
  step::SetSignal signal;
  for (const Step& step : past) {
    if (const auto* change = std::get_if<step::SetSignal>(&step)) {
      signal = *change;
    } else if (!has_role(step, {Role::event})) {
      steps.push_back(step);
    }
    if (is_a<step::Instantiate>(step)) {
      steps.emplace_back(step::SetSignal{Signal::silence});
      signal = {};
    }
  }
  if (!past.empty()) {
    steps.emplace_back(signal);
  }
  return steps;
}

Rendering with_other_past(const Script& script, std::vector<Step> steps)
{
  const auto first_step = static_cast<std::uint32_t>(steps.size());
  const Steps rest = Steps{script.steps}.subspan(past_of(script).size());
  steps.insert(steps.end(), rest.begin(), rest.end());
  return {{script.host, std::move(steps)}, first_step, static_cast<std::uint32_t>(past_of(script).size())};
}

/// From the last activation on, against an instance that never ran before it.
void judge_history(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Script& script = playback.script;
  const Steps past = past_of(script);
  if (leaves_event_waiting(past)) {
    return;
  }
  const Comparer comparer{playback, oracle::history, bench, findings};
  auto difference = comparer.against(with_other_past(script, never_run(past)));
  if (difference) {
    comparer.look_for_leak(with_other_past(script, in_silence(past)), *difference);
  }
  if (difference && difference->does_sound_leak) {
    const Port& port = difference->port;
    difference->describe(findings.add(history_rule, symbol_place(port),
                                      "{} still depends on what was played before the reactivation", port.label()),
                         script);
    return;
  }
  if (difference) {
    const Port& port = difference->port;
    Draft& draft = findings.add(history_rule, symbol_place(port),
                                "{} differs from a fresh instance's after a reactivation", port.label());
    difference->describe(draft, script).lowered_to(Severity::note);
  }
  bench.follow_up({"a long history", with_a_long_past(playback.plugin)});
}

} // namespace

const Oracle oracle::history{
  .name = "history",
  .watch = {.capture = Capture::outputs},
  .scenarios = history_scenarios,
  .on_tour = history_tours,
  .judge = judge_history,
};

} // namespace lv2check
