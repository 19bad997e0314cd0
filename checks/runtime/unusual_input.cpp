// How findings relate to the input that they need.

#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/containers.hpp"
#include "validator/script/host/controls.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace lv2check {
namespace {

template<class Matches>
bool sets_a_control(const Script& script, std::uint32_t last_step, Matches matches)
{
  const auto end = script.steps.begin() +
                   static_cast<std::ptrdiff_t>(std::min<std::size_t>(last_step + std::size_t{1}, script.steps.size()));
  return std::any_of(script.steps.begin(), end, [&](const Step& step) {
    const auto* set = std::get_if<step::SetControl>(&step);
    return set != nullptr && matches(*set);
  });
}

bool sends_unknown_event(const Step& step)
{
  return is_a<step::Send>(step) && std::holds_alternative<message::Unknown>(std::get<step::Send>(step).message);
}

} // namespace

bool is_explained_by_input(const Script& script, const Draft& draft)
{
  return draft.has(Trait::mirrors_input) &&
         sets_a_control(script, draft.step.value_or(0),
                        [](const step::SetControl& set) { return !std::isfinite(set.value); });
}

void weigh_input(const Plugin& plugin, const Script& script, Draft& draft)
{
  const auto is_out_of_range = [&](const step::SetControl& set) {
    return !control_range(plugin.ports[set.port], script.host.sample_rate).is_ordinary(set.value);
  };
  if (sets_a_control(script, draft.step.value_or(0), is_out_of_range)) {
    draft.lowered_to(draft.has(Trait::mirrors_input) ? Severity::note : Severity::warning);
    draft.finding.message += ", given a control beyond its range";
    draft.advising(
      "bounds are only advice to the host; clamp the control to its range, in a way that also catches NaN");
  }
  const auto lengthens_block = [&](const Step& step) {
    return is_a<step::SetBlockLength>(step) && std::get<step::SetBlockLength>(step).frames > script.host.max_block;
  };
  if (std::any_of(script.steps.begin(), script.steps.end(), sends_unknown_event)) {
    draft.lowered_to(Severity::warning)
      .advising("check the type of each event, and ignore or forward those that are unknown");
    draft.finding.message += ", given an unknown event";
  } else if (std::any_of(script.steps.begin(), script.steps.end(), lengthens_block)) {
    draft.lowered_to(Severity::warning)
      .advising("follow a longer block in the options' set(), or return an error from it");
    draft.finding.message += ", once it has accepted a longer block";
  } else if (script.host.has_tight_outputs) {
    draft.lowered_to(draft.has(Trait::overruns_output) ? Severity::error : Severity::warning)
      .advising(
        "check for room before writing each event, and state the room that the port needs with rsz:minimumSize");
    draft.finding.message += ", given a small event output";
  } else if (script.host.ignores_plugin_threads) {
    // It comes and goes with the load on the machine, and a gate must not.
    draft.lowered_to(Severity::warning)
      .advising("a call may come while your threads are starting or at work; wait for them before you stop them or "
                "free what they use");
    draft.finding.message += ", if the host outruns the plugin's threads";
  }
}

void advise_on_habits(Draft& draft)
{
  if (!draft.has(Trait::ends_process) || draft.finding.help != draft.rule->help) {
    return;
  }
  if (contains(draft.finding.habits, Habit::activate_before_connect)) {
    draft.advising("hosts may activate a plugin before they connect its ports; read and write ports in run() alone");
  } else if (contains(draft.finding.habits, Habit::empty_blocks)) {
    draft.advising(
      "hosts call run() with 0 frames to update the outputs; do not divide by the count, or take 1 from it");
  }
}

void weigh_lost_responses(const Playback& playback, Findings& findings)
{
  const Observation* loss = playback.outcome.find<seen::LostResponses>();
  for (Draft& draft : findings.drafts()) {
    if (loss != nullptr && draft.step == loss->moment.step && draft.has(Trait::ends_process)) {
      draft.lowered_to(Severity::warning);
      draft.finding.message += ", with work still pending";
    }
  }
}

} // namespace lv2check
