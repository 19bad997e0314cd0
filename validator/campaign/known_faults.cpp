#include "validator/campaign/known_faults.hpp"

#include "checks/shared/evidence.hpp"
#include "validator/script/host/rates.hpp"

#include <algorithm>

namespace lv2check {
namespace {

constexpr int triages_of_one_sight = 3;

/// Two crashes in one function may be two faults, which only shrinking can tell.
bool is_same_sight(const Draft& left, const Draft& right)
{
  return is_same_fault(left, right) && ((left.stray && right.stray) || left.site == right.site);
}

bool has_sight(const KnownFault& fault, const Draft& sight)
{
  return std::any_of(fault.sights.begin(), fault.sights.end(),
                     [&](const Draft& known) { return is_same_sight(known, sight); });
}

/// One bad index often reads and writes, and one race strikes in several places.
bool has_same_cause(const Draft& left, const Draft& right)
{
  if (left.rule != right.rule) {
    return false;
  }
  const bool has_same_trigger = left.finding.identity.trigger == right.finding.identity.trigger;
  if (left.finding.is_intermittent || right.finding.is_intermittent) {
    const bool are_both = left.finding.is_intermittent && right.finding.is_intermittent;
    return are_both && (has_same_trigger || share_their_functions(left, right));
  }
  // A memory checker has scripts of its own, and sees some of what the guarded heap sees.
  const bool is_seen_in_two_ways = left.has(Trait::damages_heap) && left.stray.has_value() != right.stray.has_value();
  return (is_seen_in_two_ways || (left.stray && right.stray && has_same_trigger)) && share_their_functions(left, right);
}

bool is_write(const Draft& draft)
{
  return draft.stray && draft.stray->is_write;
}

bool tells_more(const Draft& finding, const Script& script, const KnownFault& known)
{
  if (finding.stray.has_value() != known.finding.stray.has_value()) {
    return false;
  }
  if (is_write(finding) != is_write(known.finding)) {
    return is_write(finding);
  }
  return is_more_ordinary(script.host.sample_rate, known.script.host.sample_rate) &&
         finding.finding.severity >= known.finding.finding.severity &&
         (!finding.finding.is_intermittent || known.finding.finding.is_intermittent);
}

} // namespace

const KnownFault* KnownFaults::find(const Draft& sight) const
{
  const auto found =
    std::find_if(faults_.begin(), faults_.end(), [&](const KnownFault& fault) { return has_sight(fault, sight); });
  return found != faults_.end() ? &*found : nullptr;
}

bool KnownFaults::is_worth_triage(const Suspect& suspect) const
{
  const KnownFault* known = find(suspect.draft);
  if (known != nullptr && !is_more_ordinary(suspect.trial.script.host.sample_rate, known->script.host.sample_rate)) {
    return false;
  }
  const auto is_like = [&](const Draft& earlier) { return is_same_sight(earlier, suspect.draft); };
  return std::count_if(triaged_.begin(), triaged_.end(), is_like) < triages_of_one_sight;
}

const KnownFault& KnownFaults::add(const Draft& sight, Draft finding, Script script)
{
  // A fault in another part of a loop shrinks to the place that is known.
  auto known = std::find_if(faults_.begin(), faults_.end(), [&](const KnownFault& fault) {
    return has_sight(fault, sight) || has_sight(fault, finding) || has_same_cause(fault.finding, finding);
  });
  if (known == faults_.end()) {
    faults_.push_back({finding, script});
    known = std::prev(faults_.end());
  }
  known->sights.push_back(sight);
  known->sights.push_back(finding);
  if (tells_more(finding, script, *known)) {
    known->finding = std::move(finding);
    known->script = std::move(script);
  }
  return *known;
}

} // namespace lv2check
