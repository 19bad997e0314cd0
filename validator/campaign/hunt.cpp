#include "validator/campaign/hunt.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/campaign/reproducer.hpp"
#include "validator/campaign/triage.hpp"
#include "validator/findings/consequences.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>

#include <algorithm>
#include <utility>

namespace lv2check {
namespace {

/// Later findings of a plugin are confirmed but hardly shrunk, so that one with a hundred faults still ends soon.
constexpr std::size_t findings_shrunk_in_full = 10;
/// A plugin with more ports takes long to set up, and gets fewer tries too.
constexpr std::size_t ports_of_a_slow_plugin = 1000;

/// "a", "b" and 3 more
std::string name_some(std::vector<std::string> names)
{
  constexpr std::size_t shown = 3;
  names.erase(std::unique(names.begin(), names.end()), names.end());
  const std::size_t more = names.size() - std::min(names.size(), shown);
  names.resize(names.size() - more);
  return fmt::format("\"{}\"{}", join(names, "\", \""), more > 0 ? fmt::format(" and {} more", more) : "");
}

bool reaches_run(const Script& script, const Outcome& outcome)
{
  const auto first_run = std::find_if(script.steps.begin(), script.steps.end(), is_a<step::Run>);
  return first_run != script.steps.end() &&
         first_run - script.steps.begin() <= std::ptrdiff_t{outcome.last_moment.step};
}

/// A tool has a heap of its own, and the guarded heap's traps would be in the way of a clock or of other traps.
bool can_guard_heap(const Watch& watch)
{
  return watch.runtime == RuntimeKind::plain && !watch.measures_time && !watch.watches_static_data;
}

HeapLayout gentler_than(HeapLayout layout)
{
  return layout == HeapLayout::guarded_aligned ? HeapLayout::ordinary : HeapLayout::guarded_aligned;
}

/// Whether the outcome, or the oracle that judges it, says why it ends.
bool explains_itself(const Unfinished& play)
{
  return play.watch.runtime != RuntimeKind::plain || play.script.host.withholds_features ||
         play.outcome.has_any<seen::Abandoned, seen::FileLimit>();
}

} // namespace

Hunt::Hunt(ProcessExecutor& executor, Search& search, std::string bundle_path, std::uint64_t shrinking_tries,
           Findings& findings)
  : executor_{executor}, search_{search}, plugin_{executor.plugin()}, bundle_path_{std::move(bundle_path)},
    shrinking_tries_{shrinking_tries}, findings_{findings}, detours_{plugin_, findings}
{
  executor.watch_blocks([&search] { return search.coverage().unreached_offsets(); });
}

void Hunt::play(Trial trial, const std::vector<Probe>& probes)
{
  HeapLayout& heap = trial.script.host.heap;
  if (!can_guard_heap(trial.oracle->watch)) {
    heap = HeapLayout::ordinary;
  } else if (heap_failures_ >= budget::heap_failures.amount) {
    heap = heap_failures_ >= 2 * budget::heap_failures.amount ? HeapLayout::ordinary : HeapLayout::guarded_aligned;
  } else if (heap == HeapLayout::ordinary) {
    heap = HeapLayout::guarded_end;
  }

  for (std::uint64_t retries = 0; make_playable(trial); ++retries) {
    Examination examination = look(trial, probes);
    std::optional<Trial> retry = retry_for(trial, examination);
    if (retry && retries == budget::retries.amount) {
      executor_.ledger().note(budget::retries, retries);
      retry.reset();
    }
    if (!retry) {
      finish(trial, examination);
      return;
    }
    trial = std::move(*retry);
  }
}

std::optional<Examination> Hunt::play_once(Trial& trial, const std::vector<std::uint32_t>& ui_blocks)
{
  const auto play_with_breakpoints = [&](const Script& script, Watch watch) {
    watch.ui_blocks = ui_blocks;
    return executor_.play(script, watch, Purpose::hunt);
  };
  while (make_playable(trial)) {
    Examination examination = examine(plugin_, trial, play_with_breakpoints, false);
    has_grown_patient_ = false;
    take(trial, examination);
    if (!has_grown_patient_) {
      finish(trial, examination);
      return examination;
    }
  }
  return std::nullopt;
}

void Hunt::keep_to_blocks_of(std::uint32_t frames)
{
  concession_ = {.block_length = frames, .features = {LV2_BUF_SIZE__fixedBlockLength}};
  keeps_to_usual_rate_ = true;
}

bool Hunt::make_playable(Trial& trial)
{
  if (keeps_to_usual_rate_ && trial.script.host.sample_rate != HostSetup{}.sample_rate) {
    return false;
  }
  if (is_stopped_) {
    ++unplayed_;
    return false;
  }
  if (const std::string obstacle = executor_.runtimes().obstacle(trial.oracle->watch); !obstacle.empty()) {
    findings_.skip(std::string{trial.oracle->name}, obstacle);
    return false;
  }
  if (concession_) {
    trial.script = with_concession(trial.script, *concession_);
    if (find_violation(plugin_, trial.script)) {
      findings_.skip("run", "some scripts do not fit the only set-up that the plugin takes");
      return false;
    }
  }
  detours_.avoid(trial.script);
  return true;
}

Examination Hunt::look(const Trial& trial, const std::vector<Probe>& probes)
{
  const auto play_and_teach = [&](const Script& script, Watch watch) {
    watch.probes = probes;
    Outcome outcome = executor_.play(script, watch, Purpose::hunt);
    search_.learn(script, outcome, teaches_ && trial.oracle == &oracle::plain);
    return outcome;
  };
  Examination examination = examine(plugin_, trial, play_and_teach, false);
  if (seeks_leaks_ && trial.oracle == &oracle::plain && !examination.unfinished) {
    leak_suspects_.consider(trial, examination.outcome, [&] {
      Outcome outcome = executor_.play(trial.script, {}, Purpose::hunt);
      search_.note_reached(outcome);
      return outcome;
    });
  }
  has_grown_patient_ = false;
  take(trial, examination);
  return examination;
}

void Hunt::take(const Trial& trial, const Examination& examination)
{
  // A plugin that takes no instance at all is asked what it needs instead.
  has_instantiated_ = has_instantiated_ || !examination.outcome.has_any<seen::Refusal>();
  if (!has_instantiated_) {
    return;
  }
  has_reached_run_ = has_reached_run_ || reaches_run(trial.script, examination.outcome);
  for (const Suspect& suspect : examination.suspects) {
    if ((seeks_proof_ || suspect.is_fatal) && known_.is_worth_triage(suspect)) {
      settle(suspect);
    }
  }
}

void Hunt::settle(const Suspect& suspect)
{
  std::uint64_t tries = shrinking_tries_;
  if (known_.all().size() >= findings_shrunk_in_full) {
    tries /= 10;
  } else if (plugin_.ports.size() > ports_of_a_slow_plugin) {
    tries /= 5;
  }
  if (suspect.trial.oracle->watch.runtime == RuntimeKind::display) {
    tries = std::min(tries, budget::ui_shrinking.amount);
  }
  const auto cost_of = [&](const Script& script, const seen::Effort& effort) {
    return search_.meter().cost_in_fresh_process(script, effort);
  };
  known_.count_triage(suspect.draft);
  const auto start = std::chrono::steady_clock::now();
  Verdict verdict = triage(suspect, {plugin_, executor_, executor_.ledger(), findings_, tries,
                                     executor_.has_seen_threads(), executor_.is_patient(), cost_of});
  std::visit(Overloaded{[&](Confirmed& confirmed) { record(suspect, std::move(confirmed.proof), {}); },
                        [&](Intermittent& rare) { record(suspect, std::move(rare.proof), rare.recurrence); },
                        [&](OnlySlow /*verdict*/) {
                          has_grown_patient_ = has_grown_patient_ || !executor_.is_patient();
                          executor_.be_patient();
                        },
                        [&](Gone gone) {
                          if (gone.plays > 0) {
                            vanished_.emplace_back(suspect.draft, gone.plays);
                          }
                        }},
             verdict);
  time_in_triage_ += std::chrono::steady_clock::now() - start;
}

void Hunt::record(const Suspect& suspect, Suspect proof, std::optional<Recurrence> recurrence)
{
  Script script = proof.trial.script;
  Draft finding = with_reproducer(plugin_, executor_, executor_.ledger(), std::move(proof), bundle_path_, recurrence);
  // The samples are large, and the finding has its recordings.
  finding.comparison.reset();
  finding.picture.reset();
  const KnownFault& fault = known_.add(suspect.draft, std::move(finding), std::move(script));
  if (suspect.is_fatal && !recurrence) {
    detours_.add(fault);
  }
}

std::optional<Trial> Hunt::retry_for(const Trial& trial, Examination& examination)
{
  if (!examination.unfinished) {
    return std::nullopt;
  }
  const Suspect* fatal = examination.fatal_fault();
  if (const KnownFault* fault = fatal != nullptr ? known_.find(fatal->draft) : nullptr) {
    return retry_without(*fault, trial);
  }
  if (has_grown_patient_) {
    return trial;
  }
  return explains_itself(*examination.unfinished) ? std::nullopt : retry_for_unexplained(trial, examination);
}

std::optional<Trial> Hunt::retry_without(const KnownFault& fault, Trial trial)
{
  const bool can_go_on = fault.finding.finding.is_intermittent || detours_.go_round(fault, trial.script);
  return can_go_on ? std::optional{std::move(trial)} : std::nullopt;
}

/// The cause is one of the hunt's tricks, the guarded heap, or else the plugin. Then `examination` is made anew.
std::optional<Trial> Hunt::retry_for_unexplained(const Trial& trial, Examination& examination)
{
  Unfinished ending = *examination.unfinished;
  if (executor_.play(ending.script, ending.watch, Purpose::recheck).is_whole()) {
    const HuntingGround::Breakpoints before = executor_.breakpoints();
    executor_.blame_hunt(ending.script);
    if (executor_.breakpoints() != before) {
      vanished_.clear();
    }
    return trial;
  }

  Trial other = trial;
  const HeapLayout layout = std::exchange(ending.script.host.heap, HeapLayout::ordinary);
  if (layout != HeapLayout::ordinary && executor_.play(ending.script, ending.watch, Purpose::recheck).is_whole()) {
    ++heap_failures_;
    executor_.ledger().note(budget::heap_failures, 0, heap_failures_);
    other.script.host.heap = gentler_than(layout);
    return other;
  }

  other.script.host.heap = HeapLayout::ordinary;
  examination = examine(plugin_, other, executor_, Purpose::recheck);
  take(other, examination);
  if (!has_instantiated_) {
    return negotiate(other) ? std::optional{trial} : std::nullopt;
  }
  const Suspect* fatal = examination.fatal_fault();
  const KnownFault* fault = fatal != nullptr ? known_.find(fatal->draft) : nullptr;
  return fault != nullptr ? retry_without(*fault, trial) : std::nullopt;
}

bool Hunt::negotiate(const Trial& trial)
{
  const Script opening = ScriptBuilder{plugin_}.instantiate().finish();
  for (const Concession& concession : concessions(plugin_)) {
    const Script script = with_concession(opening, concession);
    if (!find_violation(plugin_, script) && !executor_.play(script, {}, Purpose::recheck).has_any<seen::Refusal>()) {
      concession_ = concession;
      break;
    }
  }
  const Outcome refusal = executor_.play(trial.script, {}, Purpose::confirm);
  report_refusal({plugin_, trial.script, refusal}, concession_ ? &*concession_ : nullptr, findings_);
  has_instantiated_ = concession_.has_value();
  is_stopped_ = !has_instantiated_;
  return has_instantiated_;
}

void Hunt::finish(const Trial& trial, const Examination& examination)
{
  if (!has_instantiated_) {
    return;
  }
  ++played_;
  runs_ += examination.outcome.is_whole() ? count_runs(trial.script) : 0;
  findings_.add_skips_of(examination.skips);
  for (const Ledger::Entry& entry : examination.limits.entries()) {
    executor_.ledger().note(*entry.limit, entry.done, entry.wanted);
  }
  if (examination.fatal_fault() != nullptr) {
    cut_short_.push_back(trial.name);
  }
  const Outcome& outcome = examination.unfinished ? examination.unfinished->outcome : examination.outcome;
  if (outcome.has_any<seen::Hang, seen::MemoryLimit, seen::FileLimit, seen::Overtime>()) {
    ++stalls_;
    // Every script has to load and instantiate, and one that is too slow as a whole has nothing to leave out.
    is_stopped_ = stalls_ >= budget::stalls.amount || outcome.has_any<seen::Overtime>() ||
                  (is_set_up(outcome.last_moment.call) && !has_reached_run_);
  }
  for (const Trial& sequel : examination.sequels) {
    const bool is_new = sequels_.insert(wire::encode(sequel.script)).second;
    if (is_new && !find_violation(plugin_, sequel.script)) {
      play(sequel);
    }
  }
}

void Hunt::seek_leaks()
{
  for (Trial& trial : leak_suspects_.take(executor_.ledger())) {
    play(std::move(trial));
  }
}

void Hunt::conclude()
{
  std::vector<Draft> found;
  for (const KnownFault& fault : known_.all()) {
    found.push_back(fault.finding);
  }
  drop_consequences(found);
  for (Draft& draft : found) {
    findings_.add(std::move(draft));
  }
  if (has_instantiated_ && !has_reached_run_) {
    findings_.give_up_on_plugin("run", "a fault in an earlier call keeps run() from being reached");
  } else if (!cut_short_.empty()) {
    findings_.skip("run", "a fault ended these scripts early, and may hide others: " + name_some(cut_short_));
  }
  list_limits();
}

void Hunt::list_limits()
{
  Ledger& ledger = executor_.ledger();
  if (has_instantiated_) {
    ledger.note(budget::stalls, played_, played_ + unplayed_);
  }
  for (const auto& [draft, plays] : vanished_) {
    if (known_.find(draft) == nullptr) {
      ledger.note(budget::rare_plays, plays);
    }
  }
  for (const Ledger::Entry& entry : ledger.entries()) {
    if (entry.limit->check == "realtime" && !plugin_.lists_feature(LV2_CORE__hardRTCapable)) {
      continue;
    }
    findings_.skip({.check = std::string{entry.limit->check},
                    .reason = entry.sentence(),
                    .limit = std::string{entry.limit->name},
                    .is_minor = entry.limit->is_minor,
                    .is_plugins_doing = entry.limit == &budget::stalls});
  }
}

} // namespace lv2check
