// How findings relate to the input that they need, and to each other.

#include "checks/evidence.hpp"
#include "checks/runtime_checks.hpp"
#include "validator/script/controls.hpp"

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

bool is_non_finite_output(const Draft& draft)
{
  return draft.finding.rule == "audio/non-finite";
}

bool sends_unknown_event(const Step& step)
{
  return is_any<step::Send>(step) && std::holds_alternative<message::Unknown>(std::get<step::Send>(step).message);
}

bool has_rule(const std::vector<Draft>& drafts, std::string_view rule)
{
  return std::any_of(drafts.begin(), drafts.end(),
                     [&](const Draft& draft) { return draft.finding.rule == rule && draft.cause != sound_of_state; });
}

} // namespace

bool is_explained_by_input(const Script& script, const Draft& draft)
{
  return is_non_finite_output(draft) && sets_a_control(script, draft.step.value_or(0), [](const step::SetControl& set) {
           return !std::isfinite(set.value);
         });
}

void weigh_input(const Plugin& plugin, const Script& script, Draft& draft)
{
  const auto is_wild = [&](const step::SetControl& set) {
    return !control_range(plugin.ports[set.port], script.host.sample_rate).is_ordinary(set.value);
  };
  if (sets_a_control(script, draft.step.value_or(0), is_wild)) {
    draft.lowered_to(is_non_finite_output(draft) ? Severity::note : Severity::warning);
    draft.finding.message += ", given a control beyond its range";
    draft.advising(
      "bounds are only advice to the host; clamp the control to its range, in a way that also catches NaN");
  }
  const auto lengthens_block = [&](const Step& step) {
    return is_any<step::SetBlockLength>(step) && std::get<step::SetBlockLength>(step).frames > script.host.max_block;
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
    const bool overruns = draft.finding.rule == "memory/port-overrun" || draft.finding.rule == "atom/capacity";
    draft.lowered_to(overruns ? Severity::error : Severity::warning)
      .advising(
        "check for room before writing each event, and state the room that the port needs with rsz:minimumSize");
    draft.finding.message += ", given a small event output";
  } else if (script.host.is_hasty) {
    // It comes and goes with the load on the machine, and a gate must not.
    draft.lowered_to(Severity::warning)
      .advising("a call may come while your threads are starting or at work; wait for them before you stop them or "
                "free what they use");
    draft.finding.message += ", if the host outruns the plugin's threads";
  }
}

void weigh_lost_responses(const Playback& playback, Findings& findings)
{
  const Observation* loss = playback.outcome.find<seen::LostResponses>();
  for (Draft& draft : findings.drafts()) {
    if (loss != nullptr && draft.step == loss->moment.step && is_fatal(draft)) {
      draft.lowered_to(Severity::warning);
      draft.finding.message += ", with work still pending";
    }
  }
}

bool is_stall(const Draft& draft)
{
  return draft.finding.rule == "run/hang" || draft.finding.rule == "run/too-slow" ||
         draft.finding.rule == "memory/limit";
}

bool is_fatal(const Draft& draft)
{
  const std::string& rule = draft.finding.rule;
  return is_stall(draft) || rule == "run/crash" || rule == "run/exit" || rule == "memory/port-overrun" ||
         rule == "memory/stale-buffer";
}

void drop_consequences(std::vector<Draft>& drafts)
{
  const bool has_heap_error = std::any_of(drafts.begin(), drafts.end(), [](const Draft& draft) {
    return draft.finding.severity == Severity::error &&
           (draft.finding.rule == "memory/invalid-access" || draft.finding.rule == "memory/bad-free");
  });
  // A race strikes somewhere else each time, and that is still one fault.
  std::set<std::pair<std::string, Severity>> struck;
  for (const Draft& draft : drafts) {
    if (!draft.finding.is_intermittent) {
      struck.emplace(draft.finding.rule, draft.finding.severity);
    }
  }
  std::erase_if(drafts, [&](const Draft& draft) {
    return draft.finding.is_intermittent && !struck.emplace(draft.finding.rule, draft.finding.severity).second;
  });

  std::set<std::string> lockers;
  for (const Draft& draft : drafts) {
    if (draft.finding.rule == "realtime/lock") {
      lockers.insert(draft.cause);
    }
  }
  const bool loses_path = std::any_of(drafts.begin(), drafts.end(), [](const Draft& draft) {
    return draft.finding.rule == "state/path" && draft.finding.severity == Severity::error;
  });
  const bool loses_state = loses_path || has_rule(drafts, "state/round-trip");
  const bool refuses_ui = has_rule(drafts, "ui/refused");
  std::erase_if(drafts, [&](const Draft& draft) {
    const std::string& rule = draft.finding.rule;
    return (loses_state && (rule == "state/locale" || draft.cause == sound_of_state)) ||
           (loses_path && rule == "state/round-trip") || (refuses_ui && rule == "ui/optional-feature");
  });
  std::erase_if(drafts, [&](const Draft& draft) {
    // Releasing a lock wakes whoever waits for it.
    return (has_heap_error && draft.cause == corrupt_heap) ||
           (draft.finding.rule == "realtime/wake-up" && lockers.contains(draft.cause));
  });
}

} // namespace lv2check
