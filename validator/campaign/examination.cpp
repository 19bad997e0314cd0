#include "validator/campaign/examination.hpp"

#include "checks/runtime/runtime_checks.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// The draft that ended a play, or null. An overrun that has no end is stopped by the guarded heap.
const Draft* find_ending(const std::deque<Draft>& drafts, const Outcome& outcome)
{
  const Draft* last_stray = nullptr;
  for (const Draft& draft : drafts) {
    if (draft.has(Trait::ends_process)) {
      return &draft;
    }
    if (draft.stray && outcome.was_cut_short()) {
      last_stray = &draft;
    }
  }
  return last_stray;
}

void add_suspects(const Trial& trial, const Watch& watch, const Outcome& outcome, const Findings& found,
                  Examination& examination)
{
  const Draft* ending = find_ending(found.drafts(), outcome);
  for (const Draft& draft : found.drafts()) {
    if (!is_explained_by_input(trial.script, draft)) {
      examination.suspects.push_back(
        {trial, draft, &draft == ending, outcome.has_any<seen::Overtime>(), watch.watches_static_data});
    }
  }
  examination.skips.add_skips_of(found);
}

/// Looks for the faults that any play can show, whichever oracle has asked for it.
void check_any_play(const Plugin& plugin, const Trial& trial, const Watch& watch, const Outcome& outcome,
                    Examination& examination)
{
  if (!outcome.is_whole() && !examination.unfinished) {
    examination.unfinished = {trial.script, watch, outcome};
  }
  if (is_under_checker(watch)) {
    return;
  }
  Findings found;
  if (watch.runtime == RuntimeKind::display) {
    check_ui_playback({plugin, trial.script, outcome}, found);
  } else if (watch.watches_static_data) {
    check_endings(plugin.binary, outcome, found);
  } else {
    check_playback({plugin, trial.script, outcome}, found);
  }
  add_suspects({trial.name, trial.script, watch.runtime == RuntimeKind::display ? &oracle::ui : &oracle::plain}, watch,
               outcome, found, examination);
}

} // namespace

bool is_same_fault(const Draft& left, const Draft& right)
{
  if (!left.stray || !right.stray) {
    return left.key() == right.key();
  }
  const bool is_same_block = left.stray->block == right.stray->block;
  if (left.stray->is_late || right.stray->is_late) {
    return left.rule == right.rule && is_same_block && left.stray->is_write == right.stray->is_write;
  }
  return left.key() == right.key() && (is_same_block || left.site == right.site);
}

const Suspect* Examination::find(const Draft& like) const
{
  const Suspect* found = nullptr;
  for (const Suspect& suspect : suspects) {
    const bool is_better = found == nullptr || (suspect.draft.site == like.site && found->draft.site != like.site);
    if (is_better && is_same_fault(suspect.draft, like)) {
      found = &suspect;
    }
  }
  return found;
}

const Suspect* Examination::fatal_fault() const
{
  const auto found = std::find_if(suspects.begin(), suspects.end(), [](const Suspect& one) { return one.is_fatal; });
  return found != suspects.end() ? &*found : nullptr;
}

bool Examination::has_stalled() const
{
  return unfinished && unfinished->outcome.has_any<seen::Hang, seen::MemoryLimit, seen::Overtime>();
}

Examination examine(const Plugin& plugin, const Trial& trial, const Play& play, bool needs_proof)
{
  const Oracle& oracle = *trial.oracle;
  Examination examination;
  examination.outcome = play(trial.script, oracle.watch);
  const Outcome& outcome = examination.outcome;
  check_any_play(plugin, {trial.name, trial.script}, oracle.watch, outcome, examination);
  if (oracle.judge == nullptr || (!is_under_checker(oracle.watch) && !outcome.is_whole())) {
    return examination;
  }

  const auto play_beside = [&](const Script& script, const Watch& watch) {
    Outcome other = play(script, watch);
    check_any_play(plugin, {trial.name + ", as a reference", script}, watch, other, examination);
    return other;
  };
  const auto refer = [&](Scenario scenario, const Oracle& next) {
    examination.sequels.push_back({std::move(scenario.name), std::move(scenario.script), &next});
  };
  const auto follow_up = [&](Scenario scenario) { refer(std::move(scenario), oracle); };
  const auto note_limit = [&](const Budget& limit, std::uint64_t done, std::uint64_t wanted) {
    examination.limits.note(limit, done, wanted);
  };
  Findings judged;
  oracle.judge({plugin, trial.script, outcome}, {play_beside, follow_up, refer, note_limit, needs_proof}, judged);
  add_suspects(trial, oracle.watch, outcome, judged, examination);
  return examination;
}

Examination examine(const Plugin& plugin, const Trial& trial, Executor& executor, Purpose purpose)
{
  const auto play = [&](const Script& script, const Watch& watch) { return executor.play(script, watch, purpose); };
  return examine(plugin, trial, play, purpose == Purpose::confirm);
}

} // namespace lv2check
