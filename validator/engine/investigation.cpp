#include "validator/engine/investigation.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/text.hpp"
#include "validator/engine/reduction.hpp"
#include "validator/findings/consequences.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <algorithm>
#include <iterator>

namespace lv2check {
namespace {

/// Later findings of a plugin are confirmed but hardly shrunk, so that one with a hundred faults still ends soon.
constexpr std::size_t findings_shrunk_in_full = 10;
/// A plugin with more ports takes long to set up, and gets fewer tries too.
constexpr std::size_t ports_of_a_slow_plugin = 1000;
/// How often a script that a fault has ended is played again without that fault's input.
constexpr int retries = 4;
constexpr double short_timeout_seconds = 1;
/// A plugin that stalls in this many scripts, whatever they leave out, would stall in the rest too.
constexpr int most_stalls = 6;

/// "a", "b" and 3 more
std::string name_some(std::vector<std::string> names)
{
  constexpr std::size_t shown = 3;
  names.erase(std::unique(names.begin(), names.end()), names.end());
  const std::size_t more = names.size() - std::min(names.size(), shown);
  names.resize(names.size() - more);
  return fmt::format("\"{}\"{}", join(names, "\", \""), more > 0 ? fmt::format(" and {} more", more) : "");
}

Trial on_ordinary_heap(Trial trial)
{
  trial.script.host.heap = HeapLayout::ordinary;
  return trial;
}

bool reaches_run(const Script& script, const Outcome& outcome)
{
  const auto first_run = std::find_if(script.steps.begin(), script.steps.end(), is_a<step::Run>);
  return first_run != script.steps.end() &&
         first_run - script.steps.begin() <= std::ptrdiff_t{outcome.last_moment.step};
}

} // namespace

Investigation::Investigation(Lab& lab, FastLoop& fast_loop, std::string bundle_path, int shrinking_tries,
                             Findings& findings)
  : lab_{lab}, fast_loop_{fast_loop}, plugin_{lab.plugin()}, bundle_path_{std::move(bundle_path)},
    shrinking_tries_{shrinking_tries}, findings_{findings}, detours_{plugin_, findings}
{}

double Investigation::short_share() const
{
  return is_slow_ ? 1 : std::min(1.0, short_timeout_seconds / lab_.limits().call_seconds);
}

void Investigation::shorten_timeouts()
{
  timeout_share_ = short_share();
}

void Investigation::conclude()
{
  drop_consequences(found_);
  for (Draft& draft : std::exchange(found_, {})) {
    findings_.add(std::move(draft));
  }
  if (has_instantiated_ && !has_reached_run_) {
    findings_.give_up("run", "a fault in an earlier call keeps run() from being reached");
  } else if (!cut_short_.empty()) {
    findings_.skip("run", "a fault ended these scripts early, and may hide others: " + name_some(cut_short_));
  }
  if (has_instantiated_ && !unplayed_.empty()) {
    findings_.give_up("run",
                      "the plugin keeps running into the time or memory limit, so these scripts were not played: " +
                        name_some(unplayed_));
  }
}

bool Investigation::is_playable(Trial& trial)
{
  if (is_stopped_) {
    unplayed_.push_back(trial.name);
    return false;
  }
  if (const std::string obstacle = lab_.obstacle(trial); !obstacle.empty()) {
    findings_.skip(std::string{trial.method()}, obstacle);
    return false;
  }
  if (concession_) {
    trial.script = with_concession(trial.script, *concession_);
    if (find_violation(plugin_, trial.script)) {
      findings_.skip("run", "some scripts do not fit the only set-up that the plugin takes");
      return false;
    }
  }
  return true;
}

void Investigation::play(Trial trial, const std::vector<Probe>& probes)
{
  if (!is_playable(trial)) {
    return;
  }
  const Examination examination = examine_around_faults(trial, probes);
  if (examination.fatal_fault() != nullptr) {
    cut_short_.push_back(trial.name);
  }
  count_stall(examination.outcome);
  for (const Script& reference : examination.failed_references) {
    play({trial.name + ", as a reference", reference});
  }
  if (trial.comparison != nullptr && trial.comparison->sequel != nullptr && examination.outcome.is_whole()) {
    const std::optional<Scenario> sequel =
      trial.comparison->sequel({plugin_, trial.script, examination.outcome}, examination.findings);
    if (sequel && sequels_.insert(sequel->name).second) {
      play({sequel->name, sequel->script, trial.runtime, trial.comparison});
    }
  }
}

bool Investigation::is_new(const Trial& trial, const Draft& draft) const
{
  return !sights_.contains(sight_of(draft)) && !is_explained_by_input(trial.script, draft);
}

/// Only the guarded heap's own faults count of a script that is played on it. All else has to show on the ordinary
/// heap.
void Investigation::confirm_heap_faults(const Trial& trial)
{
  const Examination guarded = lab_.examine(trial, {.timeouts = {timeout_share_}});
  std::vector<Draft> faults;
  for (const Draft& draft : guarded.findings.drafts()) {
    if (draft.needs_guarded_heap && is_new(trial, draft) && investigate(trial, guarded, draft)) {
      faults.push_back(draft);
    }
  }
  if (faults.empty()) {
    fast_loop_.note_false_alarm();
    return;
  }
  // A crash at the same access needs no special heap to be seen. Any other would only be a consequence.
  const Trial plain = on_ordinary_heap(trial);
  const Examination ordinary = lab_.examine(plain, {.timeouts = {timeout_share_}});
  const Draft* crash = ordinary.fatal_fault();
  if (crash != nullptr && is_new(plain, *crash) && std::any_of(faults.begin(), faults.end(), [&](const Draft& fault) {
        return share_their_functions(fault, *crash);
      })) {
    investigate(plain, ordinary, *crash);
  }
}

std::optional<Examination> Investigation::look_quickly(const Trial& trial, const std::vector<Probe>& probes,
                                                       std::vector<Draft>& suspects)
{
  Examination look = fast_loop_.look(trial, probes, short_share());
  const auto& drafts = look.findings.drafts();
  if (std::any_of(drafts.begin(), drafts.end(),
                  [&](const Draft& draft) { return draft.needs_guarded_heap && is_new(trial, draft); })) {
    confirm_heap_faults(trial);
  }
  std::erase_if(look.findings.drafts(),
                [&](const Draft& draft) { return draft.needs_guarded_heap && is_new(trial, draft); });
  std::copy_if(drafts.begin(), drafts.end(), std::back_inserter(suspects),
               [&](const Draft& draft) { return is_new(trial, draft); });
  const bool is_explained = look.outcome.is_whole() || look.fatal_fault() != nullptr;
  return suspects.empty() && is_explained && look.failed_references.empty() ? std::optional{std::move(look)}
                                                                            : std::nullopt;
}

void Investigation::count_false_alarms(const std::vector<Draft>& suspects, const Examination& examination)
{
  for (const Draft& suspect : suspects) {
    if (examination.find(suspect) == nullptr && suspect.has(Trait::stalls)) {
      is_slow_ = true;
    } else if (examination.find(suspect) == nullptr && !suspect.needs_comparison) {
      fast_loop_.note_false_alarm();
    }
  }
}

Examination Investigation::examine_around_faults(Trial& trial, const std::vector<Probe>& probes)
{
  detours_.avoid(trial.script);
  for (int attempt = 0;; ++attempt) {
    std::vector<Draft> suspects;
    std::optional<Examination> look = fast_loop_.takes(trial) ? look_quickly(trial, probes, suspects) : std::nullopt;
    const Trial judged = look ? trial : on_ordinary_heap(trial);
    Examination examination = look ? std::move(*look) : lab_.examine(judged, {.timeouts = {timeout_share_}});
    count_false_alarms(suspects, examination);
    if (!has_instantiated_ && examination.outcome.has_any<seen::Refusal>()) {
      if (!negotiate(judged, examination.outcome) || !is_playable(trial)) {
        return examination;
      }
      continue;
    }
    has_instantiated_ = true;
    if ((timeout_share_ < 1 && examination.outcome.has_any<seen::Overtime>()) || !take(judged, examination)) {
      is_slow_ = true;
      timeout_share_ = 1;
      continue;
    }
    const Draft* fault = examination.fatal_fault();
    if (fault == nullptr || attempt >= retries ||
        !(detours_.avoid(trial.script) || detours_.avoid_widely(*fault, trial.script))) {
      return examination;
    }
  }
}

bool Investigation::negotiate(const Trial& trial, const Outcome& refusal)
{
  const Script opening = ScriptBuilder{plugin_}.instantiate().finish();
  for (const Concession& concession : concessions(plugin_)) {
    if (const Script script = with_concession(opening, concession);
        !find_violation(plugin_, script) && !lab_.examine({"", script}).outcome.has_any<seen::Refusal>()) {
      concession_ = concession;
      break;
    }
  }
  report_refusal({plugin_, trial.script, refusal}, concession_ ? &*concession_ : nullptr, findings_);
  has_instantiated_ = concession_.has_value();
  is_stopped_ = !has_instantiated_;
  return has_instantiated_;
}

void Investigation::count_stall(const Outcome& outcome)
{
  // Every script has to load and instantiate, and one that is too slow as a whole has nothing to leave out.
  if (outcome.has_any<seen::Hang, seen::MemoryLimit, seen::FileLimit, seen::Overtime>()) {
    is_stopped_ = ++stalls_ >= most_stalls || outcome.has_any<seen::Overtime>() ||
                  (is_set_up(outcome.last_moment.call) && !has_reached_run_);
  }
}

bool Investigation::take(const Trial& trial, const Examination& examination)
{
  const Outcome& outcome = examination.outcome;
  has_reached_run_ = has_reached_run_ || reaches_run(trial.script, outcome);
  runs_ += outcome.is_whole() ? count_runs(trial.script) : 0;
  for (const Draft& draft : examination.findings.drafts()) {
    if (is_new(trial, draft) && !investigate(trial, examination, draft) && draft.has(Trait::stalls)) {
      return false;
    }
  }
  findings_.add_skips_of(examination.findings);
  return true;
}

bool Investigation::investigate(const Trial& trial, const Examination& examination, const Draft& draft)
{
  const int share = plugin_.ports.size() > ports_of_a_slow_plugin ? 5 : 1;
  const int budget = shrinking_tries_ / (found_.size() < findings_shrunk_in_full ? share : 10);
  std::optional<Reduction> reduction = reduce(lab_, trial, examination, draft, timeout_share_, budget);
  if (!reduction) {
    if (draft.needs_comparison) {
      findings_.skip(draft.finding.rule, "it was seen once, but not when the script was played again");
    }
    return false;
  }

  // A fault in another part of a loop shrinks to the place that is known.
  const bool is_first = sights_.insert(sight_of(reduction->draft)).second;
  sights_.insert(sight_of(draft));
  if (is_first && examination.fatal_fault() == &draft && !reduction->draft.finding.is_intermittent) {
    detours_.add(draft, reduction->trial.script);
  }
  if (draft.has(Trait::stalls)) {
    shorten_timeouts();
  }
  if (is_first) {
    found_.push_back(with_reproducer(lab_, std::move(*reduction), bundle_path_));
  }
  return true;
}

} // namespace lv2check
