#include "checks/runtime/oracles/comparing.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/protocol/midi.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/hosting.hpp"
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
             "noise source, so it is a note. A MIDI controller that outlasts it is a warning, unless it is part of the "
             "saved state.",
  .traits = {Trait::keeps_history},
  .follows_from =
    [](const Draft& own, const Draft& other) {
      return other.rule == own.rule && other.is_error() && own.finding.severity == Severity::note;
    },
}};

constexpr std::string_view keeps_its_value = "keeps its value through activate()";

Script with_a_past(const Plugin& plugin, const Situation& situation)
{
  ScriptBuilder script{plugin};
  script.instantiate();
  for (const Step& setting : situation.settings) {
    script.add(setting);
  }
  return script.connect_all().activate().notes_on().run(256, 16).deactivate().activate().run(256, 8).finish();
}

std::vector<Scenario> history_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output)) {
    return {};
  }
  std::vector<Scenario> scenarios{{"history after reactivation", with_a_past(plugin, {})}};
  if (const Situation moved = off_default_but_toggles(plugin); !moved.is_default()) {
    scenarios.push_back({"history with the controls moved", with_a_past(plugin, moved)});
  }
  return scenarios;
}

/// Messages and states are left out: a program or a parameter that they choose rightly outlasts the reactivation.
std::vector<Scenario> history_tours(const Plugin& plugin, const Script& tour)
{
  if (!has_samples(plugin, Direction::output)) {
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
                         script, std::string{keeps_its_value});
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

/// What a player moves, each far from where it rests. Programs are settings, and rightly stay.
std::vector<Scenario> controller_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output) || std::none_of(plugin.ports.begin(), plugin.ports.end(), accepts_midi)) {
    return {};
  }
  ScriptBuilder script{plugin};
  script.start().feed(Signal::silence);
  for (const auto& [number, value] :
       {std::pair<std::uint8_t, std::uint8_t>{1, 127}, {7, 20}, {10, 0}, {11, 20}, {midi::pedal, 127}}) {
    script.midi(0, {midi::controller, number, value});
  }
  script.midi(0, {midi::pitch_bend, 0, 0x7F}).midi(0, {midi::pressure, 127}).run(256, 2);
  if (has_state(plugin)) {
    script.add(step::Save{});
  }
  script.deactivate().activate().feed(Signal::tone).run(256).notes_on().run(256, 16).notes_off().run(256, 16);
  return {{"controllers before a reactivation", script.finish()}};
}

std::string controller_name(const std::vector<std::uint8_t>& bytes)
{
  if (midi::kind_of(bytes) == midi::controller) {
    return fmt::format("MIDI controller {}", bytes[1]);
  }
  return midi::kind_of(bytes) == midi::pitch_bend ? "the pitch wheel" : "channel pressure";
}

/// The script with only those messages in its past that have one of the names.
Rendering keeping_controllers(const Script& script, const std::vector<std::string>& names)
{
  std::vector<Step> past;
  std::ranges::copy_if(past_of(script), std::back_inserter(past), [&](const Step& step) {
    return !is_a<step::SendMidi>(step) || contains(names, controller_name(std::get<step::SendMidi>(step).bytes));
  });
  return with_other_past(script, std::move(past));
}

std::vector<std::uint64_t> saved_digests(const Outcome& outcome)
{
  std::vector<std::uint64_t> digests;
  outcome.each<seen::Stored>(
    [&](seen::Stored property, const Observation& /*observation*/) { digests.push_back(property.digest); });
  return digests;
}

void judge_controllers(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Script& script = playback.script;
  const Comparer comparer{playback, oracle::controllers, bench, findings};
  const Rendering untouched = keeping_controllers(script, {});
  const std::optional<Difference> difference = comparer.against(untouched);
  if (!difference) {
    return;
  }
  const std::vector<std::uint64_t> usual_state = saved_digests(bench.play(untouched.script, {}));
  std::vector<std::string> sent;
  std::vector<std::string> kept;
  for (const Step& step : past_of(script)) {
    const auto* midi = std::get_if<step::SendMidi>(&step);
    if (midi == nullptr || contains(sent, controller_name(midi->bytes))) {
      continue;
    }
    const Rendering single = keeping_controllers(script, {sent.emplace_back(controller_name(midi->bytes))});
    const Outcome outcome = bench.play(single.script, oracle::controllers.watch);
    if (find_difference(read_render(outcome, single.first_step), difference->reference) &&
        saved_digests(outcome) == usual_state) {
      kept.push_back(sent.back());
    }
  }
  if (kept == sent) {
    Draft& draft =
      findings.add(history_rule, symbol_place(difference->port), "{} still follows {} from before the reactivation",
                   difference->port.label(), listed(kept));
    difference->describe(draft, script, std::string{keeps_its_value})
      .lowered_to(Severity::warning)
      .advising(
        "a host that stops and starts the plugin expects the wheels and pedals at rest; reset them in activate()");
  } else if (!kept.empty()) {
    bench.follow_up({"controllers before a reactivation", keeping_controllers(script, kept).script});
  }
}

} // namespace

const Oracle oracle::controllers{
  .name = "controllers",
  .watch = {.capture = Capture::outputs},
  .scenarios = controller_scenarios,
  .judge = judge_controllers,
  .shrinking = Shrinking::none,
};

const Oracle oracle::history{
  .name = "history",
  .watch = {.capture = Capture::outputs},
  .scenarios = history_scenarios,
  .on_tour = history_tours,
  .judge = judge_history,
};

} // namespace lv2check
