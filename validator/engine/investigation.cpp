#include "validator/engine/investigation.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/containers.hpp"
#include "validator/engine/reduction.hpp"
#include "validator/findings/consequences.hpp"
#include "validator/script/legality/legality.hpp"

#include <algorithm>
#include <utility>

namespace lv2check {
namespace {

/// Later findings of a plugin are confirmed but hardly shrunk, so that one with a hundred faults still ends soon.
constexpr std::size_t findings_shrunk_in_full = 10;

/// A plugin with more ports takes long to set up, and gets fewer tries too.
constexpr std::size_t ports_of_a_slow_plugin = 1000;

/// How often a script that a control's value has ended is played again without that value.
constexpr int retries = 3;

} // namespace

Investigation::Investigation(Lab& lab, std::string bundle_path, int shrinking_tries, Findings& findings)
  : lab_{lab}, plugin_{lab.plugin()}, bundle_path_{std::move(bundle_path)},
    shrinking_tries_{shrinking_tries}, findings_{findings}
{}

void Investigation::begin_unusual_input(double timeout_share)
{
  timeout_share_ = timeout_share;
  is_unusual_ = true;
}

void Investigation::conclude()
{
  drop_consequences(found_);
  for (Draft& draft : std::exchange(found_, {})) {
    findings_.add(std::move(draft));
  }
}

bool Investigation::play(Trial trial)
{
  if (is_stopped_) {
    list_as_unplayed(trial);
    return false;
  }
  if (const std::string obstacle = lab_.obstacle(trial); !obstacle.empty()) {
    findings_.skip(std::string{trial.method()}, obstacle);
    return false;
  }
  for (Step& step : trial.script.steps) {
    if (auto* connection = std::get_if<step::Connect>(&step); connection != nullptr && needs_optional_ports_) {
      connection->omits_optional = false;
    }
  }
  const std::size_t known = behaviours_.size() + causes_.size();
  for (int attempt = 0; attempt <= retries && !is_stopped_; ++attempt) {
    std::erase_if(trial.script.steps, [&](const Step& step) { return contains(fatal_settings_, step); });
    const std::size_t fatal_before = fatal_settings_.size();
    take(trial, lab_.examine(trial, {.timeouts = {timeout_share_}}));
    if (fatal_settings_.size() == fatal_before) {
      break;
    }
  }
  return behaviours_.size() + causes_.size() > known;
}

void Investigation::list_as_unplayed(const Trial& trial)
{
  if (is_unusual_ && stopped_by_unusual_input_) {
    findings_.skip("run: " + trial.name, "an earlier script with unusual input ran into the time or memory limit");
  } else if (has_instantiated_ && unplayed_count_++ == 0) {
    findings_.give_up("run", "an earlier script ran into the time or memory limit, so those from \"" + trial.name +
                               "\" on were not played");
  }
}

void Investigation::take(const Trial& trial, const Examination& examination)
{
  const Outcome& outcome = examination.outcome;
  if (!has_instantiated_ && !check_acceptance({plugin_, trial.script, outcome}, findings_)) {
    is_stopped_ = true;
    return;
  }
  has_instantiated_ = true;
  runs_ += outcome.is_whole() ? count_runs(trial.script) : 0;

  findings_.add_skips_of(examination.findings);
  outcome.each<seen::Levels>([&](const seen::Levels& levels, const Observation& /*observation*/) {
    behaviours_.emplace(levels.port, levels.bits);
  });
  for (const Draft& draft : examination.findings.drafts()) {
    if (draft.has(Trait::stalls)) {
      is_stopped_ = true;
      stopped_by_unusual_input_ = is_unusual_;
    }
    if (!causes_.contains({draft.finding.rule, draft.cause}) && !is_explained_by_input(trial.script, draft)) {
      investigate(trial, examination, draft);
    }
  }
}

void Investigation::investigate(const Trial& trial, const Examination& examination, const Draft& draft)
{
  const int share = plugin_.ports.size() > ports_of_a_slow_plugin ? 5 : 1;
  const int budget = shrinking_tries_ / (found_.size() < findings_shrunk_in_full ? share : 10);
  std::optional<Reduction> reduction = reduce(lab_, trial, examination, draft, timeout_share_, budget);
  if (!reduction) {
    return;
  }
  causes_.emplace(draft.finding.rule, draft.cause);
  // Without the settings that end a script, the rest of it can show other faults.
  const std::vector<Step>& steps = reduction->trial.script.steps;
  const auto is_setting = [](const Step& step) { return std::holds_alternative<step::SetControl>(step); };
  if (draft.has(Trait::ends_process) && std::count_if(steps.begin(), steps.end(), is_setting) <= 3) {
    std::copy_if(steps.begin(), steps.end(), std::back_inserter(fatal_settings_), is_setting);
  }
  const auto omits_ports = [](const Step& step) {
    return std::holds_alternative<step::Connect>(step) && std::get<step::Connect>(step).omits_optional;
  };
  needs_optional_ports_ =
    needs_optional_ports_ || (draft.has(Trait::ends_process) && std::any_of(steps.begin(), steps.end(), omits_ports));
  found_.push_back(with_reproducer(std::move(*reduction), plugin_, bundle_path_));
}

} // namespace lv2check
