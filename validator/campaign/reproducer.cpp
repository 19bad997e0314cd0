#include "validator/campaign/reproducer.hpp"

#include "checks/runtime/oracles/renders.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "validator/findings/fingerprint.hpp"
#include "validator/hosts/prediction.hpp"
#include "validator/script/formats/script_json.hpp"
#include "validator/script/formats/script_text.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// A reproducer stops as soon as there is a difference. To be heard, that has to go on for a while.
void lengthen_clip(const Plugin& plugin, Executor& executor, const Suspect& proof, SoundDifference& sound)
{
  Script longer = proof.trial.script;
  longer.steps.resize(open_length(longer));
  const std::uint32_t frames = longer.host.max_block;
  longer.steps.emplace_back(step::Run{frames, clip_frames / frames + 1});
  longer = finished(std::move(longer));
  if (find_violation(plugin, longer)) {
    return;
  }
  const Examination examination = examine(plugin, proof.trial.with(longer), executor, Purpose::recheck);
  const Suspect* match = examination.find(proof.draft);
  if (match != nullptr && match->draft.finding.sound && match->draft.finding.sound->port == sound.port) {
    sound = *match->draft.finding.sound;
  }
}

void describe_sound(const Plugin& plugin, Executor& executor, Suspect& proof, SoundDifference& sound)
{
  if (proof.draft.finding.severity == Severity::note) {
    sound.expected = {};
    sound.difference = {};
  } else if (sound.difference.samples.size() < clip_frames && proof.trial.oracle->can_shrink) {
    lengthen_clip(plugin, executor, proof, sound);
  }
  tell_size_of_difference(proof.draft);
}

} // namespace

Draft with_reproducer(const Plugin& plugin, Executor& executor, Suspect proof, const std::string& bundle_path,
                      std::optional<Recurrence> recurrence)
{
  Draft& draft = proof.draft;
  Finding& finding = draft.finding;
  if (finding.sound) {
    describe_sound(plugin, executor, proof, *finding.sound);
  }
  finding.is_intermittent = recurrence.has_value();
  finding.recurrence = recurrence;

  // The calls that only close the instances again are left to the replay. A race may strike in any of the others.
  Script& script = proof.trial.script;
  const std::size_t needed = std::max(draft.step.value_or(0) + std::size_t{1}, recurrence ? open_length(script) : 0);
  script.steps.resize(std::min(script.steps.size(), needed));
  weigh_input(plugin, script, draft);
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
