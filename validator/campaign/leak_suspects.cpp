#include "validator/campaign/leak_suspects.hpp"

#include <algorithm>
#include <utility>

namespace lv2check {
namespace {

std::set<std::uint64_t> keeping_sites(const Outcome& outcome)
{
  std::set<std::uint64_t> sites;
  outcome.each<seen::KeptMemory>(
    [&](seen::KeptMemory kept, const Observation& /*observation*/) { sites.insert(kept.site); });
  return sites;
}

} // namespace

void LeakSuspects::consider(const Trial& trial, const Outcome& outcome, const std::function<Outcome()>& play_again)
{
  // A library that is loaded anew sets itself up anew, which would look like growth.
  if (std::any_of(trial.script.steps.begin(), trial.script.steps.end(), is_a<step::Reload>)) {
    return;
  }
  // A player says this once, when it is new, and then the library sets itself up anew.
  const bool is_new_player = outcome.has_any<seen::Protections>();
  std::set<std::uint64_t> sites = keeping_sites(outcome);
  std::erase_if(
    sites, [&](std::uint64_t site) { return growing_.contains(site) || (is_new_player && one_off_.contains(site)); });
  if (sites.empty()) {
    return;
  }
  const std::set<std::uint64_t> again = keeping_sites(play_again());
  const std::size_t known = growing_.size();
  for (const std::uint64_t site : sites) {
    (again.contains(site) ? growing_ : one_off_).insert(site);
  }
  if (growing_.size() == known) {
    return;
  }
  ++count_;
  if (count_ <= budget::leak_trials.amount) {
    waiting_.push_back({"sanitizer: " + trial.name, trial.script, &oracle::sanitizer});
  }
}

std::vector<Trial> LeakSuspects::take(Ledger& ledger)
{
  ledger.note(budget::leak_trials, std::min(count_, budget::leak_trials.amount), count_);
  return std::exchange(waiting_, {});
}

} // namespace lv2check
