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

/// A race with one of the plugin's threads often goes the same way twice.
constexpr int further_confirmations_with_threads = 4;

bool is_measurement(Method method)
{
  return method == Method::latency || method == Method::bypass || method == Method::timing;
}

class Reducer {
public:
  Reducer(Lab& lab, const Draft& draft, double patience) : lab_{lab}, draft_{draft}, patience_{patience} {}

  std::optional<Reduction> recurrence(const Trial& trial)
  {
    const Examination again = lab_.examine(trial, {.patience = patience_});
    const Draft* match = again.find(draft_);
    return match != nullptr ? std::optional{Reduction{*match, trial}} : std::nullopt;
  }

  Trial shrunk(Trial trial, int budget, bool is_hang)
  {
    Care care = least_care(trial);
    care.patience *= is_hang ? patience_with_hangs : 1;
    care.proves_determinism = false;
    care.needs_fresh_play = false;
    int hangs = 0;
    const auto still_fails = [&](const Script& script) {
      if (hangs >= hangs_while_shrinking) {
        return false;
      }
      const Examination examination = lab_.examine({"", script, trial.method}, care);
      // A fault that is no hang must not be bought with whole timeouts.
      hangs += examination.outcome.has_any<seen::Hang, seen::MemoryLimit, seen::Overtime>()
                 ? (is_hang ? 1 : hangs_while_shrinking)
                 : 0;
      return examination.find(draft_) != nullptr;
    };
    trial.script = shrink(lab_.plugin(), trial.script, still_fails, budget);
    return trial;
  }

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
    return {.patience = patience_,
            .needs_closing = draft_.step.value_or(0) >= open_length(trial.script),
            .needs_leak_stacks = is_leak(draft_)};
  }

  Lab& lab_;
  const Draft& draft_;
  double patience_;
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
    const Trial small = reducer.shrunk(cut, first.outcome.has_any<seen::Hang>() ? budget : 0, true);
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
  const Trial small = reducer.shrunk(cut, budget, false);
  std::optional<Reduction> result = small.script == cut.script ? confirmed : reducer.recurrence(small);
  if (!result) {
    return draft.needs_method ? confirmed : intermittent(*confirmed);
  }
  // A comparison has repeated itself already.
  const bool may_be_race = lab.has_own_threads() && !draft.needs_method;
  return may_be_race && !reducer.recurs_each_time(small, further_confirmations_with_threads) ? intermittent(*result)
                                                                                             : result;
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
