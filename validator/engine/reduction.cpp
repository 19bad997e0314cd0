#include "validator/engine/reduction.hpp"

#include "checks/runtime_checks.hpp"
#include "validator/hosts/prediction.hpp"
#include "validator/script/legality.hpp"
#include "validator/script/script_json.hpp"
#include "validator/script/script_text.hpp"
#include "validator/script/shrinker.hpp"

namespace lv2check {
namespace {

/// Shrinking a hang waits this share of the timeout each time, and so many times, which adds up to less than one more.
constexpr double patience_with_hangs = 0.1;
constexpr int hangs_while_shrinking = 7;

/// A race often goes the same way twice. Plugins with threads of their own tend to be slow to play.
int further_confirmations(const Lab& lab, const Script& script)
{
  if (script.host.worker == WorkerMode::threaded ||
      std::any_of(script.steps.begin(), script.steps.end(), is_any<step::RunTogether, step::RunDuringState>)) {
    return 20;
  }
  return lab.has_own_threads() ? 4 : 0;
}

bool is_measurement(Method method)
{
  return method == Method::latency || method == Method::bypass || method == Method::timing;
}

class Reducer {
public:
  Reducer(Lab& lab, const Draft& draft, double patience) : lab_{lab}, draft_{draft}, patience_{patience} {}

  std::optional<Reduction> recurrence(const Trial& trial)
  {
    const Examination again = lab_.examine(trial, {.patience = {patience_}});
    const Draft* match = again.find(draft_);
    return match != nullptr ? std::optional{Reduction{*match, trial}} : std::nullopt;
  }

  /// Once it has used a checkpoint, calling this again does without.
  Trial shrunk(Trial trial, int budget, std::optional<Call> hanging_call = {})
  {
    const bool is_hang = hanging_call.has_value();
    Care care = least_care(trial);
    care.patience.calls *= is_hang ? patience_with_hangs : 1;
    care.patience.set_up *= is_hang && is_set_up(*hanging_call) ? patience_with_hangs : 1;
    care.proves_determinism = false;
    care.needs_fresh_play = false;
    care.may_resume = !is_hang && !has_resumed_;
    int hangs = 0;
    const auto still_fails = [&](const Script& script) {
      if (hangs >= hangs_while_shrinking) {
        return false;
      }
      const Examination examination = lab_.examine({"", script, trial.method}, care);
      has_resumed_ = has_resumed_ || examination.outcome.has_any<seen::Resumed>();
      // A fault that is no hang must not be bought with whole timeouts.
      hangs += examination.outcome.has_any<seen::Hang, seen::MemoryLimit, seen::Overtime>()
                 ? (is_hang ? 1 : hangs_while_shrinking)
                 : 0;
      return examination.find(draft_) != nullptr;
    };
    trial.script = shrink(lab_.plugin(), trial.script, still_fails, budget);
    return trial;
  }

  bool has_resumed() const { return has_resumed_; }

  bool recurs_each_time(const Trial& trial, int times)
  {
    while (times > 0 && lab_.examine(trial, least_care(trial)).find(draft_) != nullptr) {
      --times;
    }
    return times == 0;
  }

private:
  /// Enough to tell whether the fault is there, though not to describe it.
  Care least_care(const Trial& trial) const
  {
    return {.patience = {patience_},
            .needs_closing = draft_.step.value_or(0) >= open_length(trial.script),
            .needs_leak_stacks = is_leak(draft_)};
  }

  Lab& lab_;
  const Draft& draft_;
  double patience_;
  bool has_resumed_ = false;
};

Reduction intermittent(Reduction reduction)
{
  reduction.draft.finding.is_intermittent = true;
  return reduction;
}

} // namespace

std::optional<Reduction> reduce(Lab& lab, const Trial& trial, const Examination& first, const Draft& draft,
                                double patience, int budget)
{
  const bool needs_method = draft.needs_method || trial.method == Method::sanitizer ||
                            trial.method == Method::valgrind || trial.method == Method::ui;
  Trial cut{trial.name, cut_after(trial.script, draft.step.value_or(0)), needs_method ? trial.method : Method::plain};
  Reducer reducer{lab, draft, patience};
  if (is_stall(draft)) {
    if (first.outcome.has_any<seen::Overtime>()) {
      return Reduction{draft, cut};
    }
    const Trial small =
      reducer.shrunk(cut, first.outcome.has_any<seen::Hang>() ? budget : 0, first.outcome.last_moment.call);
    return reducer.recurrence(small).value_or(intermittent({draft, cut}));
  }
  // What was seen in the very step that hangs could be confirmed only by hanging again.
  if (first.outcome.has_any<seen::Hang, seen::MemoryLimit, seen::Overtime>() &&
      draft.step == first.outcome.last_moment.step) {
    return Reduction{draft, cut};
  }

  std::optional<Reduction> confirmed = reducer.recurrence(cut);
  if (!confirmed) {
    return draft.needs_method ? std::nullopt
                              : std::optional{intermittent({draft, {trial.name, trial.script, cut.method}})};
  }
  if (is_measurement(cut.method) || draft.finding.severity == Severity::note) {
    return confirmed;
  }
  const auto shrink_and_confirm = [&] {
    const Trial small = reducer.shrunk(cut, budget);
    return small.script == cut.script ? confirmed : reducer.recurrence(small);
  };
  std::optional<Reduction> result = shrink_and_confirm();
  // A forked instance may fail for reasons of its own.
  if (!result && reducer.has_resumed()) {
    result = shrink_and_confirm();
  }
  if (!result) {
    return draft.needs_method ? confirmed : intermittent(*confirmed);
  }
  // A comparison has repeated itself already.
  const int times = draft.needs_method ? 0 : further_confirmations(lab, result->trial.script);
  return reducer.recurs_each_time(result->trial, times) ? result : intermittent(*result);
}

Draft with_reproducer(Reduction reduction, const Plugin& plugin, const std::string& bundle_path)
{
  Draft& draft = reduction.draft;
  // The calls that only close the instances again are left to the replay.
  Script& script = reduction.trial.script;
  script.steps.resize(std::min<std::size_t>(script.steps.size(), draft.step.value_or(0) + std::size_t{1}));
  weigh_input(plugin, script, draft);
  draft.finding.habits = habits_in(plugin, script);
  draft.finding.reproducer = Reproducer{describe_steps(plugin, script, draft.step.value_or(0)),
                                        reproducer_json(bundle_path, plugin, draft.finding.rule, reduction.trial)};
  return std::move(draft);
}

} // namespace lv2check
