#include "validator/engine/emitting.hpp"

#include "validator/base/failure.hpp"
#include "validator/emit/c_program.hpp"
#include "validator/engine/stored_trials.hpp"

namespace lv2check {
namespace {

/// The program has to tell this fault from others that the same script shows, so the script is played once.
void learn_from_playing(StoredTrial& replay, CReproducer& reproducer)
{
  const Trial& trial = replay.trial();
  const Examination examination = replay.lab().examine(trial);
  const Draft* own = replay.find_in(examination);
  if (own == nullptr) {
    return;
  }
  reproducer.message = fmt::format("{}: {}", reproducer.rule, own->finding.message);
  const auto take_block_size = [&](const auto& fault, const Observation& observation) {
    if (!observation.stack.empty() && !own->finding.stack.empty() &&
        observation.stack.front().offset == own->finding.stack.front().offset) {
      reproducer.faulty_block_size = fault.block_size;
    }
  };
  examination.outcome.each<seen::HeapFault>(take_block_size);
  examination.outcome.each<seen::ToolError>(take_block_size);
  reproducer.is_runaway = !examination.outcome.has_any<seen::NonFinite>();
  // An error is sound that leaks. The reference could still differ after the fix, in the phase of an oscillator.
  if (const std::optional<RenderPlan> plan = trial.plan(); plan && plan->muted && own->is_error()) {
    reproducer.reference = replay.lab().job_for({"", plan->muted->script});
    reproducer.first_reference_step = plan->muted->first_step;
  }

  for (const Draft& draft : examination.findings.drafts()) {
    if (draft.rule == own->rule && &draft != own && !replay.attributed(draft).framework.empty()) {
      reproducer.calls_of_the_framework += replay.attributed(*own).framework.empty() ? draft.finding.identity.calls : 0;
    }
  }
}

CReproducer describe_for_c(const StoredReproducer& stored, StoredTrial& replay)
{
  if (replay.is_ruled_out()) {
    throw Failure{"{}", StoredTrial::why_ruled_out};
  }
  const Trial& trial = replay.trial();
  Lab& lab = replay.lab();
  if (lab.is_instrumented() || trial.runtime == RuntimeKind::valgrind) {
    throw Failure{"it needs {}", lab.is_instrumented() ? "the sanitizer that the plugin is built with" : "valgrind"};
  }
  CReproducer reproducer{lab.plugin(), replay.bundle().folder, stored.rule, stored.rule,
                         lab.job_for({"", trial.script})};
  reproducer.timeout_seconds = lab.limits().call_seconds;
  if (const std::optional<RenderPlan> plan = trial.plan()) {
    reproducer.first_step = plan->subject.first_step;
    reproducer.reference = lab.job_for({"", plan->reference.script});
    reproducer.first_reference_step = plan->reference.first_step;
  }
  if (!has_trait(stored.rule, Trait::stalls)) {
    learn_from_playing(replay, reproducer);
  }
  return reproducer;
}

} // namespace

std::string reproducer_as_c(const ReplayOptions& options)
{
  const StoredReproducer stored = select_reproducers(options).front();
  Subjects subjects{options};
  StoredTrial replay{stored, subjects};
  try {
    return c_program(describe_for_c(stored, replay));
  } catch (const Failure& failure) {
    throw Failure{"cannot write the reproducer of {} as C: {}; lv2check replay still plays it", stored.rule,
                  failure.what()};
  }
}

} // namespace lv2check
