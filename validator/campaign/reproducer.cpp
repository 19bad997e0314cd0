#include "validator/campaign/reproducer.hpp"

#include "checks/runtime/oracles/renders.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "validator/campaign/carriers.hpp"
#include "validator/findings/fingerprint.hpp"
#include "validator/hosts/prediction.hpp"
#include "validator/picture/picture.hpp"
#include "validator/script/formats/script_json.hpp"
#include "validator/script/formats/script_text.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// A reproducer stops as soon as there is a difference. To be heard, that has to go on for a second. And for all that
/// carries it to be found, the past has to be long enough to get into each member.
Script lengthened(Script script, bool has_carriers)
{
  const std::uint32_t frames = script.host.max_block;
  script.steps.resize(open_length(script));
  for (Step& step : script.steps) {
    auto* run = std::get_if<step::Run>(&step);
    if (has_carriers && run != nullptr && !is_settling(step)) {
      *run = {frames, settling_frames / 2 / frames + 1};
    }
  }
  script.steps.emplace_back(step::Run{frames, script.host.sample_rate / frames + 1});
  return finished(std::move(script));
}

void lengthen_sound(const Plugin& plugin, Executor& executor, Suspect& proof)
{
  Draft& draft = proof.draft;
  const Script longer = lengthened(proof.trial.script, !draft.comparison->carrier_verb.empty());
  if (find_violation(plugin, longer)) {
    return;
  }
  const Examination examination = examine(plugin, proof.trial.with(longer), executor, Purpose::recheck);
  const Suspect* match = examination.find(draft);
  if (match != nullptr && match->draft.finding.sound && match->draft.finding.sound->port == draft.finding.sound->port) {
    draft.finding.sound = match->draft.finding.sound;
    draft.comparison = match->draft.comparison;
  }
}

void describe_sound(const Plugin& plugin, Executor& executor, Ledger& ledger, Suspect& proof)
{
  Draft& draft = proof.draft;
  Finding& finding = draft.finding;
  if (finding.severity == Severity::note) {
    finding.sound->expected = {};
    finding.sound->difference = {};
    tell_size_of_difference(draft);
    return;
  }
  const bool is_short = proof.trial.oracle->shrinking == Shrinking::everything;
  if (is_short) {
    lengthen_sound(plugin, executor, proof);
  }
  record_renders(*draft.comparison, *finding.sound);
  tell_size_of_difference(draft);
  if (!draft.comparison->carrier_verb.empty()) {
    finding.carriers = carriers_of_difference(plugin, executor, ledger, *draft.comparison, finding.sound->start);
    finding.message += carriers_text(finding.carriers, draft.comparison->carrier_verb);
  }
}

} // namespace

Draft with_reproducer(const Plugin& plugin, Executor& executor, Ledger& ledger, Suspect proof,
                      const std::string& bundle_path, std::optional<Recurrence> recurrence)
{
  Draft& draft = proof.draft;
  Finding& finding = draft.finding;
  if (finding.sound) {
    describe_sound(plugin, executor, ledger, proof);
  }
  finding.is_intermittent = recurrence.has_value();
  finding.recurrence = recurrence;

  // The calls that only close the instances again are left to the replay. A race may strike in any of the others.
  Script& script = proof.trial.script;
  const std::size_t needed = std::max(draft.step.value_or(0) + std::size_t{1}, recurrence ? open_length(script) : 0);
  script.steps.resize(std::min(script.steps.size(), needed));
  weigh_input(plugin, script, draft);
  if (draft.picture) {
    Picture marked = *draft.picture;
    mark_gestures(marked, script);
    finding.picture = png_of(marked);
  }
  if (draft.has(Trait::spreads_nan) && !finding.sound && finding.severity != Severity::note) {
    finding.carriers = first_non_finite_members(plugin, executor, finished(script));
    finding.message += carriers_text(finding.carriers, "is the first member not to be finite");
  }
  const std::optional<std::vector<Habit>> habits = habits_in(plugin, script);
  finding.habits = habits.value_or(std::vector<Habit>{});
  advise_on_habits(draft);
  finding.needs_only_habits = habits && is_everyday_use(plugin, script);
  finding.prevents_loading = draft.has(Trait::ends_process) && draft.is_error() && !recurrence &&
                             script == Script{usual_host(plugin), {step::Instantiate{}}};
  finding.identity.trigger = fingerprint({reproducer_json("", plugin, "", "", script)});

  std::string json = reproducer_json(bundle_path, plugin, finding.rule, proof.trial.oracle->name, script);
  if (recurrence) {
    json = with_recurrence(json, recurrence->failed, recurrence->played);
  }
  finding.reproducer = Reproducer{describe_steps(plugin, script, draft.step.value_or(0)), std::move(json)};
  return std::move(draft);
}

} // namespace lv2check
