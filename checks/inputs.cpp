// How findings relate to the input that they need, and to each other.

#include "checks/runtime_checks.hpp"

#include "checks/evidence.hpp"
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
  std::set<std::string> lockers;
  for (const Draft& draft : drafts) {
    if (draft.finding.rule == "realtime/lock") {
      lockers.insert(draft.cause);
    }
  }
  std::erase_if(drafts, [&](const Draft& draft) {
    // Releasing a lock wakes whoever waits for it.
    return (has_heap_error && draft.cause == corrupt_heap) ||
           (draft.finding.rule == "realtime/wake-up" && lockers.contains(draft.cause));
  });
}

} // namespace lv2check
