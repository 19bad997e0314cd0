#include "validator/engine/reduction.hpp"

#include "checks/runtime/comparisons/renders.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "validator/findings/fingerprint.hpp"
#include "validator/hosts/prediction.hpp"
#include "validator/script/formats/script_json.hpp"
#include "validator/script/formats/script_text.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"
#include "validator/search/shrinker.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// Shrinking a hang waits this share of the timeout each time, and so many times, which adds up to less than one more.
constexpr double share_while_shrinking = 0.1;
constexpr int hangs_while_shrinking = 7;

/// A race often goes the same way twice. Plugins with threads of their own tend to be slow to play.
int further_confirmations(const Lab& lab, const Script& script)
{
  if (script.host.worker == WorkerMode::threaded ||
      std::any_of(script.steps.begin(), script.steps.end(),
                  [](const Step& step) { return needs(step, Need::second_thread); })) {
    return 20;
  }
  return lab.has_own_threads() ? 4 : 0;
}

class Reducer {
public:
  Reducer(Lab& lab, const Draft& draft, double timeout_share) : lab_{lab}, draft_{draft}, timeout_share_{timeout_share}
  {}

  /// Whatever the search made do with, a fault is taken to be gone only under the user's full limits.
  std::optional<Reduction> recurrence(const Trial& trial)
  {
    // A hang behind another fault is not what is asked about, and need not be sat out.
    const double share = draft_.has(Trait::stalls) ? 1 : timeout_share_;
    Examination again = lab_.examine(trial, {.timeouts = {share}});
    if (share < 1 && again.find(draft_) == nullptr && again.outcome.has_any<seen::Hang, seen::Overtime>()) {
      again = lab_.examine(trial);
    }
    const Draft* match = again.find(draft_);
    return match != nullptr ? std::optional{Reduction{*match, trial}} : std::nullopt;
  }

  Trial shrunk(Trial trial, int budget, bool may_resume, std::optional<Call> hanging_call = {})
  {
    const bool is_hang = hanging_call.has_value();
    PlayOptions options = cheapest_options(trial);
    options.timeouts.calls *= is_hang && *hanging_call != Call::none ? share_while_shrinking : 1;
    options.timeouts.set_up *= is_hang && is_set_up(*hanging_call) ? share_while_shrinking : 1;
    options.proves_determinism = false;
    options.may_share_process = may_resume && shows_in_shared_process(trial, options);
    options.needs_closing = options.needs_closing || options.may_share_process;
    options.needs_fresh_play = false;
    options.may_resume = may_resume && !options.may_share_process;
    has_resumed_ = has_resumed_ || options.may_share_process;
    int hangs = 0;
    const auto still_fails = [&](const Script& script) {
      if (hangs >= hangs_while_shrinking) {
        return false;
      }
      const Examination examination = lab_.examine(trial.with(script), options);
      has_resumed_ = has_resumed_ || examination.outcome.has_any<seen::Resumed>();
      // A fault that is no hang must not be bought with whole timeouts.
      hangs += examination.outcome.has_any<seen::Hang, seen::MemoryLimit, seen::Overtime>()
                 ? (is_hang ? 1 : hangs_while_shrinking)
                 : 0;
      const Draft* match = examination.find(draft_);
      return match != nullptr && is_loud_enough(match->finding);
    };
    trial.script = shrink(lab_.plugin(), trial.script, still_fails, budget);
    return trial;
  }

  bool has_resumed() const { return has_resumed_; }

  bool recurs_each_time(const Trial& trial, int times)
  {
    while (times > 0 && lab_.examine(trial, cheapest_options(trial)).find(draft_) != nullptr) {
      --times;
    }
    return times == 0;
  }

private:
  /// Left alone, shrinking would end at a difference that can only just be measured.
  bool is_loud_enough(const Finding& shrunk) const
  {
    constexpr double plainly_audible = -30;
    constexpr double allowed_loss = 12;
    const std::optional<SoundDifference>& first = draft_.finding.sound;
    return !first || !shrunk.sound ||
           shrunk.sound->decibels.value_or(0) >= std::min(first->decibels.value_or(0) - allowed_loss, plainly_audible);
  }

  /// A fault of a process's first instance would seem to need every step that it has, so it has to show twice.
  bool shows_in_shared_process(const Trial& trial, PlayOptions options)
  {
    if (draft_.has(Trait::ends_process) || lab_.is_instrumented() || !lab_.can_share_process(trial)) {
      return false;
    }
    if (trial.comparison != nullptr) {
      return !lab_.has_own_threads();
    }
    options.may_share_process = options.needs_closing = true;
    const auto shows = [&] {
      const Examination examination = lab_.examine(trial, options);
      return examination.outcome.is_whole() && examination.find(draft_) != nullptr;
    };
    const bool shows_once = shows();
    return shows_once && shows();
  }

  /// Enough to tell whether the fault is there, though not to describe it.
  PlayOptions cheapest_options(const Trial& trial) const
  {
    return {.timeouts = {timeout_share_},
            .needs_closing = draft_.step.value_or(0) >= open_length(trial.script),
            .needs_leak_stacks = draft_.has(Trait::is_leak)};
  }

  Lab& lab_;
  const Draft& draft_;
  double timeout_share_;
  bool has_resumed_ = false;
};

Reduction intermittent(Reduction reduction)
{
  reduction.draft.finding.is_intermittent = true;
  return reduction;
}

std::optional<Reduction> reduce_stall(Reducer& reducer, const Trial& cut, const Examination& first, const Draft& draft,
                                      double timeout_share, int budget)
{
  if (first.outcome.has_any<seen::Overtime>()) {
    return Reduction{draft, cut};
  }
  const bool is_hang = first.outcome.has_any<seen::Hang>();
  const Trial small = reducer.shrunk(cut, budget, false, is_hang ? first.outcome.last_moment.call : Call::none);
  std::optional<Reduction> result = reducer.recurrence(small);
  // With less time, shrinking may have kept a call that is only slow.
  result = result || small.script == cut.script ? result : reducer.recurrence(cut);
  return result || (is_hang && timeout_share < 1) ? result : intermittent({draft, cut});
}

/// A reproducer stops as soon as there is a difference. To be heard, that has to go on for a while.
void describe_sound(Lab& lab, const Trial& trial, Draft& draft)
{
  std::optional<SoundDifference>& sound = draft.finding.sound;
  if (draft.finding.severity == Severity::note) {
    sound->expected = sound->difference = {};
  } else if (sound->difference.samples.size() < clip_frames && trial.plan()) {
    Script longer = trial.script;
    longer.steps.resize(open_length(longer));
    const std::uint32_t frames = longer.host.max_block;
    longer.steps.emplace_back(step::Run{frames, clip_frames / frames + 1});
    longer = finished(std::move(longer));
    const Examination examination = find_violation(lab.plugin(), longer)
                                      ? Examination{}
                                      : lab.examine(trial.with(longer), {.proves_determinism = false});
    if (const Draft* match = examination.find(draft);
        match != nullptr && match->finding.sound && match->finding.sound->port == sound->port) {
      sound = match->finding.sound;
    }
  }
  tell_size_of_difference(draft);
}

} // namespace

std::optional<Reduction> reduce(Lab& lab, const Trial& trial, const Examination& first, const Draft& draft,
                                double timeout_share, int budget)
{
  Trial cut = trial.with(cut_after(trial.script, draft.step.value_or(0)));
  cut.comparison = draft.needs_comparison ? trial.comparison : nullptr;
  Reducer reducer{lab, draft, timeout_share};
  if (draft.has(Trait::stalls)) {
    return reduce_stall(reducer, cut, first, draft, timeout_share, budget);
  }
  // What was seen in the very step that hangs could be confirmed only by hanging again.
  if (first.outcome.has_any<seen::Hang, seen::MemoryLimit, seen::Overtime>() &&
      draft.step == first.outcome.last_moment.step) {
    return Reduction{draft, cut};
  }

  const auto as_unconfirmed = [&](const Trial& played) {
    return draft.needs_comparison ? std::nullopt : std::optional{intermittent({draft, played})};
  };
  if ((cut.comparison != nullptr && cut.comparison->measure != nullptr) || draft.finding.severity == Severity::note) {
    const std::optional<Reduction> confirmed = reducer.recurrence(cut);
    return confirmed ? confirmed : as_unconfirmed(cut.with(trial.script));
  }
  const Trial small = reducer.shrunk(cut, budget, true);
  std::optional<Reduction> result = reducer.recurrence(small);
  if (!result) {
    const std::optional<Reduction> confirmed = small.script == cut.script ? std::nullopt : reducer.recurrence(cut);
    if (!confirmed) {
      return as_unconfirmed(cut.with(trial.script));
    }
    // A forked instance, or one in a shared process, may fail for reasons of its own.
    result = reducer.has_resumed() ? reducer.recurrence(reducer.shrunk(cut, budget, false)) : std::nullopt;
    if (!result) {
      return draft.needs_comparison ? confirmed : intermittent(*confirmed);
    }
  }
  // A comparison has repeated itself already.
  const int times = draft.needs_comparison ? 0 : further_confirmations(lab, result->trial.script);
  return reducer.recurs_each_time(result->trial, times) ? result : intermittent(*result);
}

Draft with_reproducer(Lab& lab, Reduction reduction, const std::string& bundle_path)
{
  const Plugin& plugin = lab.plugin();
  Draft& draft = reduction.draft;
  if (draft.finding.sound) {
    describe_sound(lab, reduction.trial, draft);
  }
  // The calls that only close the instances again are left to the replay.
  Script& script = reduction.trial.script;
  script.steps.resize(std::min<std::size_t>(script.steps.size(), draft.step.value_or(0) + std::size_t{1}));
  weigh_input(plugin, script, draft);
  const std::optional<std::vector<Habit>> habits = habits_in(plugin, script);
  draft.finding.habits = habits.value_or(std::vector<Habit>{});
  advise_on_habits(draft);
  draft.finding.needs_only_habits = habits && is_everyday_use(plugin, script);
  draft.finding.prevents_loading = draft.has(Trait::ends_process) && draft.is_error() &&
                                   !draft.finding.is_intermittent &&
                                   script == Script{usual_host(plugin), {step::Instantiate{}}};
  draft.finding.identity.trigger = fingerprint({reproducer_json("", plugin, "", "", script)});
  draft.finding.reproducer =
    Reproducer{describe_steps(plugin, script, draft.step.value_or(0)),
               reproducer_json(bundle_path, plugin, draft.finding.rule, reduction.trial.method(), script)};
  return std::move(draft);
}

} // namespace lv2check
