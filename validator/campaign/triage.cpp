#include "validator/campaign/triage.hpp"

#include "checks/shared/evidence.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/search/shrinker.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// Each takes a small share of the timeout, so all of them add up to less than one more.
constexpr int hangs_while_shrinking = 7;
/// So many tell a rate well enough for `replay` to know how often to try.
constexpr std::uint32_t failures_for_a_rate = 3;
/// Without threads, only a clock or an address can make a fault come and go, which is seldom.
constexpr std::uint64_t plays_with_threads_for_one_without = 6;

Trial on_heap(Trial trial, HeapLayout layout)
{
  trial.script.host.heap = layout;
  return trial;
}

Trial cut_at(const Trial& trial, const Draft& draft)
{
  return trial.with(cut_after(trial.script, draft.step.value_or(0)));
}

/// For a fault that needs an earlier instance in the process, which a hunt has and a fresh process has not.
Trial twice_over(const Trial& trial)
{
  Script script = trial.script;
  script.steps.emplace_back(step::Select{0});
  script.steps.insert(script.steps.end(), trial.script.steps.begin(), trial.script.steps.end());
  return trial.with(std::move(script));
}

bool has_second_thread(const Script& script)
{
  return script.host.worker == WorkerMode::threaded ||
         std::any_of(script.steps.begin(), script.steps.end(),
                     [](const Step& step) { return needs(step, Need::second_thread); });
}

/// Left alone, shrinking would end at a difference that can only just be measured.
bool is_loud_enough(const Finding& shrunk, const Finding& first)
{
  constexpr double plainly_audible = -30;
  constexpr double allowed_loss = 12;
  if (!first.sound || !shrunk.sound) {
    return true;
  }
  return shrunk.sound->decibels.value_or(0) >=
         std::min(first.sound->decibels.value_or(0) - allowed_loss, plainly_audible);
}

class Triage {
public:
  Triage(const Suspect& suspect, const TriageSetting& setting)
    : suspect_{suspect}, draft_{suspect.draft}, setting_{setting}
  {}

  Verdict run()
  {
    if (draft_.has(Trait::stalls)) {
      return settle_stall();
    }
    const std::optional<Suspect> sight = first_sight();
    if (!sight) {
      const bool has_reason = is_consequence_ || draft_.needs_comparison || is_note();
      return has_reason ? Gone{} : seek_rare(Purpose::recheck, failures_for_a_rate);
    }
    // What was seen in the very step that hangs could be shrunk only by hanging again.
    if (has_stalled_ || is_note() || shrinking() == Shrinking::none) {
      return Confirmed{*sight};
    }
    const Trial cut = cut_at(sight->trial, sight->draft);
    const std::optional<Suspect> proof = shrink_and_confirm(cut, draft_.needs_comparison ? sight : std::nullopt);
    if (draft_.needs_comparison) {
      // It has repeated itself already.
      return Confirmed{proof.value_or(*sight)};
    }
    return proof ? settle_steadiness(*proof, cut) : seek_rare(Purpose::recheck, failures_for_a_rate);
  }

private:
  bool is_note() const { return draft_.finding.severity == Severity::note; }
  Shrinking shrinking() const
  {
    return draft_.has(Trait::takes_time) ? Shrinking::inputs : suspect_.trial.oracle->shrinking;
  }
  bool has_ui() const { return suspect_.trial.oracle->watch.runtime == RuntimeKind::display; }
  bool is_under_tool() const { return is_under_checker(suspect_.trial.oracle->watch); }

  /// All that the guarded heap has not caught itself is to show on the heap of a real host, if that lets it get so far.
  std::vector<HeapLayout> layouts() const
  {
    const HeapLayout own = suspect_.trial.script.host.heap;
    // Only that heap lets a call be held.
    const bool holds_a_call = std::ranges::any_of(suspect_.trial.script.steps, is_a<step::Interleave>);
    if (draft_.stray || holds_a_call || own == HeapLayout::ordinary) {
      return {own};
    }
    return {HeapLayout::ordinary, HeapLayout::guarded_aligned};
  }

  /// Plays a trial, and gives the fault if it shows. A play for `confirm` describes it in full; others only tell of it.
  std::optional<Suspect> look(const Trial& trial, Purpose purpose, std::uint32_t round = 0)
  {
    const bool is_full = purpose == Purpose::confirm || is_note();
    const auto play = [&](const Script& script, Watch watch) {
      watch.round = round;
      watch.omits_closing = !is_full && !needs_closing_;
      watch.omits_leak_stacks = !is_full && !draft_.has(Trait::is_leak);
      return setting_.executor.play(script, watch, purpose);
    };
    const Examination examination = examine(setting_.plugin, trial, play, purpose == Purpose::confirm);
    has_stalled_ = examination.has_stalled();
    was_whole_ = !examination.unfinished;
    examination.outcome.each<seen::Effort>([&](const seen::Effort& effort, const Observation&) { effort_ = effort; });
    const Suspect* match = examination.find(draft_);
    if (match == nullptr) {
      if (purpose == Purpose::confirm && draft_.needs_comparison) {
        setting_.skips.add_skips_of(examination.skips);
      }
      return std::nullopt;
    }
    if (may_follow_from_stray() && examination.outcome.has_any<seen::HeapFault>()) {
      is_consequence_ = true;
      return std::nullopt;
    }
    if (purpose == Purpose::confirm) {
      setting_.skips.add_skips_of(examination.skips);
    }
    Suspect sight = *match;
    sight.trial = trial;
    return sight;
  }

  /// Beside a guarded block lie other values than in a host, and a plugin that reads those may do anything.
  bool may_follow_from_stray() const
  {
    return !draft_.stray &&
           (draft_.has(Trait::ends_process) || draft_.has(Trait::mirrors_input) || draft_.needs_comparison);
  }

  std::optional<Suspect> first_sight()
  {
    // A tool's hunt was in a fresh process already.
    if (is_under_tool() && !is_note()) {
      return suspect_;
    }
    const Purpose purpose = draft_.needs_comparison || is_note() ? Purpose::confirm : Purpose::recheck;
    const Trial cut = cut_at(suspect_.trial, draft_);
    for (const HeapLayout layout : layouts()) {
      std::optional<Suspect> sight = look(on_heap(cut, layout), purpose);
      if (!sight && has_stalled_ && purpose != Purpose::confirm) {
        sight = look(on_heap(cut, layout), Purpose::confirm);
      }
      if (sight || (was_whole_ && draft_.needs_comparison)) {
        return sight;
      }
    }
    if (draft_.needs_comparison || is_consequence_) {
      return std::nullopt;
    }
    // An earlier script in the process may have done what this one does only later, or leaves to an earlier instance.
    const Trial whole = on_heap(suspect_.trial, layouts().front());
    needs_closing_ = true;
    for (const Trial& longer : {whole, twice_over(whole)}) {
      const bool is_legal = !find_violation(setting_.plugin, longer.script);
      if (std::optional<Suspect> sight = is_legal ? look(longer, purpose) : std::nullopt) {
        return sight;
      }
    }
    return std::nullopt;
  }

  /// A fault of a process's first instance would seem to need every step that it has, so it has to show twice.
  bool shows_in_shared_process(const Trial& trial)
  {
    // The few tries of a script with hardly any inputs would not pay for another runner.
    constexpr std::size_t steps_of_a_bare_script = 16;
    const bool is_bare = shrinking() == Shrinking::inputs && trial.script.steps.size() < steps_of_a_bare_script;
    if (suspect_.is_fatal || is_under_tool() || has_ui() || is_bare) {
      return false;
    }
    if (trial.oracle != &oracle::plain) {
      return !setting_.has_threads;
    }
    return look(trial, Purpose::sketch, 0) && was_whole_ && look(trial, Purpose::sketch, 1);
  }

  Trial shrunk(const Trial& trial, Purpose purpose)
  {
    int hangs = 0;
    const auto still_fails = [&](const Script& script) {
      if (hangs >= hangs_while_shrinking) {
        return false;
      }
      const std::optional<Suspect> sight = look(trial.with(script), purpose);
      if (has_stalled_) {
        // A fault that is no hang must not be bought with timeouts.
        hangs += purpose == Purpose::corner ? 1 : hangs_while_shrinking;
      }
      return sight && is_loud_enough(sight->draft.finding, draft_.finding);
    };
    return trial.with(
      shrink(setting_.plugin, trial.script, still_fails, setting_.shrinking_tries, setting_.ledger, shrinking()));
  }

  /// `proved` is what `cut` gives, if that has been confirmed already.
  std::optional<Suspect> shrink_and_confirm(const Trial& cut, const std::optional<Suspect>& proved)
  {
    const Purpose purpose = shows_in_shared_process(cut) ? Purpose::sketch : Purpose::shrink;
    const Trial small = shrunk(cut, purpose);
    if (proved && small.script == proved->trial.script) {
      return proved;
    }
    std::optional<Suspect> proof = look(small, Purpose::confirm);
    if (proof || small.script == cut.script) {
      return proof;
    }
    const std::optional<Suspect> unshrunk = look(cut, Purpose::confirm);
    if (unshrunk) {
      // A copied instance, or one in a shared process, may fail for reasons of its own.
      proof = look(shrunk(cut, Purpose::recheck), Purpose::confirm);
    }
    return proof ? proof : unshrunk;
  }

  /// How many of the `wanted` plays of a script can be afforded. A cheap one costs little more than its process.
  std::uint32_t affordable(const Script& script, std::uint64_t wanted) const
  {
    if (has_ui()) {
      return static_cast<std::uint32_t>(std::min(wanted, budget::ui_plays.amount));
    }
    constexpr std::uint64_t cost_of_a_process = 3000;
    constexpr std::uint64_t slowness_of_a_tool = 24;
    const std::uint64_t cost =
      (cost_of_a_process + setting_.cost_of(script, effort_)) * (is_under_tool() ? slowness_of_a_tool : 1);
    const std::uint64_t least = std::max<std::uint64_t>(wanted / plays_with_threads_for_one_without, 1);
    return static_cast<std::uint32_t>(std::clamp(wanted * 2 * cost_of_a_process / cost, least, wanted));
  }

  bool has_threads(const Script& script) const { return setting_.has_threads || has_second_thread(script); }

  Recurrence count_failures(const Trial& trial, std::uint32_t plays)
  {
    Recurrence count{0, plays};
    for (std::uint32_t round = 1; round <= plays; ++round) {
      count.failed += look(trial, Purpose::recheck, round) ? 1U : 0U;
    }
    return count;
  }

  Verdict settle_steadiness(const Suspect& proof, const Trial& cut)
  {
    const Script& script = proof.trial.script;
    const std::uint64_t wanted =
      budget::steady_plays.amount / (has_threads(script) ? 1 : plays_with_threads_for_one_without);
    const std::uint32_t plays = affordable(script, wanted);
    if (count_failures(proof.trial, plays).failed == plays) {
      if (has_threads(script)) {
        setting_.ledger.note(budget::steady_plays, plays, wanted);
      }
      return Confirmed{with_crash_on_ordinary_heap(proof)};
    }
    // Shrinking may have left a race too little time.
    const std::uint32_t more_plays = affordable(cut.script, budget::steady_plays.amount);
    if (script != cut.script && count_failures(cut, more_plays).failed == more_plays) {
      if (const std::optional<Suspect> steady = look(cut, Purpose::confirm)) {
        return Confirmed{*steady};
      }
    }
    const Recurrence count =
      count_failures(proof.trial, std::max(plays, affordable(script, budget::steady_plays.amount)));
    if (count.failed == 0) {
      Verdict rare = seek_rare(Purpose::recheck, failures_for_a_rate);
      if (!std::holds_alternative<Gone>(rare)) {
        return rare;
      }
    }
    // The play that confirmed it counts too.
    return Intermittent{proof, {count.failed + 1, count.played + 1}};
  }

  /// A stray access that crashes a host on the spot is a crash, which needs no special heap to be seen.
  Suspect with_crash_on_ordinary_heap(Suspect proof) const
  {
    if (!proof.draft.stray) {
      return proof;
    }
    const Trial plain = on_heap(proof.trial, HeapLayout::ordinary);
    const Examination examination = examine(setting_.plugin, plain, setting_.executor, Purpose::recheck);
    const Suspect* ending = examination.has_stalled() ? nullptr : examination.fatal_fault();
    if (ending != nullptr && ending->draft.site == proof.draft.site &&
        share_their_functions(ending->draft, proof.draft)) {
      Suspect crash = *ending;
      crash.draft.finding.former_rule = proof.draft.finding.rule;
      return crash;
    }
    if (ending != nullptr || proof.draft.stray->is_far) {
      proof.draft.finding.former_rule = crash_rule_id;
    }
    return proof;
  }

  /// The whole script is played, since the step in which a race strikes is chance.
  Verdict seek_rare(Purpose purpose, std::uint32_t enough)
  {
    const Script& script = suspect_.trial.script;
    const bool is_likely = has_threads(script) || suspect_.is_fatal || draft_.stray;
    const std::uint32_t plays = affordable(script, is_likely ? budget::rare_plays.amount : budget::steady_plays.amount);
    needs_closing_ = true;
    for (const HeapLayout layout : layouts()) {
      std::optional<Suspect> proof;
      Recurrence count;
      while (count.played < plays && count.failed < enough) {
        ++count.played;
        if (std::optional<Suspect> sight = look(on_heap(suspect_.trial, layout), purpose, count.played)) {
          proof = std::move(sight);
          ++count.failed;
        } else if (has_stalled_) {
          break;
        }
      }
      if (proof) {
        // The first play of all did not fail.
        return Intermittent{*proof, {count.failed, count.played + 1}};
      }
      if (was_whole_) {
        return Gone{count.played};
      }
    }
    return Gone{};
  }

  /// The guarded heap costs time and memory, so a stall counts only on the ordinary one.
  Verdict settle_stall()
  {
    // A script that is too slow as a whole has nothing to leave out.
    const Trial cut = suspect_.is_overtime ? suspect_.trial : cut_at(suspect_.trial, draft_);
    const Trial plain = on_heap(cut, HeapLayout::ordinary);
    const Trial small = suspect_.is_overtime ? plain : shrunk(plain, Purpose::corner);
    std::optional<Suspect> proof = look(small, Purpose::confirm);
    if (!proof && small.script != plain.script) {
      // With less time, shrinking may have kept a call that is only slow.
      proof = look(plain, Purpose::confirm);
    }
    if (proof) {
      return settle_steadiness_of_stall(*proof);
    }
    // Without threads, a call that only sometimes outlasts the hunt's short timeout takes about so long.
    const bool is_borderline = !setting_.is_patient && !has_threads(cut.script);
    if (suspect_.is_overtime || suspect_.is_slowed || is_borderline || look(cut, Purpose::recheck)) {
      return OnlySlow{};
    }
    return seek_rare(Purpose::confirm, 1);
  }

  /// Each further play waits for a hang again, so there are only as many as for a plugin without threads.
  Verdict settle_steadiness_of_stall(const Suspect& proof)
  {
    if (suspect_.is_overtime || !has_threads(proof.trial.script)) {
      return Confirmed{proof};
    }
    Recurrence count{1, 1};
    for (; count.played <= budget::steady_plays.amount / plays_with_threads_for_one_without; ++count.played) {
      count.failed += look(proof.trial, Purpose::corner, count.played) ? 1U : 0U;
    }
    if (count.failed < count.played) {
      return Intermittent{proof, count};
    }
    return Confirmed{proof};
  }

  const Suspect& suspect_;
  const Draft& draft_;
  const TriageSetting& setting_;
  bool needs_closing_ = draft_.step.value_or(0) >= open_length(cut_at(suspect_.trial, draft_).script) || draft_.stray;
  bool is_consequence_ = false; ///< It was seen to come only after a stray access.
  bool has_stalled_ = false;    ///< Of the latest look,
  bool was_whole_ = false;      ///< and likewise.
  seen::Effort effort_{};       ///< Of the latest that got to its end.
};

} // namespace

Verdict triage(const Suspect& suspect, const TriageSetting& setting)
{
  return Triage{suspect, setting}.run();
}

} // namespace lv2check
