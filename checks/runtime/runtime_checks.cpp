#include "checks/runtime/runtime_checks.hpp"

#include "validator/picture/picture.hpp"
#include "validator/script/host/uis.hpp"

#include <algorithm>

namespace lv2check {
namespace {

void list_omissions(const Outcome& outcome, Findings& findings)
{
  if (outcome.has_any<seen::ScratchFull>()) {
    findings.give_up("run", std::string{scratch_is_full});
  } else if (const Observation* reason = outcome.find<seen::Abandoned>(); reason != nullptr && !reason->text.empty()) {
    findings.skip("run", "part of a script was not checked: " + reason->text);
  }
}

std::string library_at_fault(const Playback& playback)
{
  const Observation* ending = playback.outcome.find<seen::Crash>();
  if (ending != nullptr && ending->moment.phase == Phase::other_thread) {
    return library_in(playback.plugin, playback.script, ending->stack);
  }
  const step::OpenUi* opening = first_opening(playback.script);
  return opening != nullptr && is_ui_call(playback.outcome.last_moment.call) ? library_of_ui(playback.plugin, *opening)
                                                                             : playback.plugin.binary;
}

/// The last one that was taken before the fault.
void add_picture(const Outcome& outcome, Draft& draft)
{
  const auto last =
    std::find_if(outcome.observations.rbegin(), outcome.observations.rend(), [&](const Observation& seen) {
      return std::holds_alternative<seen::UiPicture>(seen.fact) && seen.moment.step <= draft.step.value_or(0);
    });
  if (std::optional<Picture> picture = last != outcome.observations.rend() ? picture_in(*last) : std::nullopt) {
    draft.picture = std::make_shared<Picture>(std::move(*picture));
  }
}

} // namespace

const step::OpenUi* first_opening(const Script& script)
{
  const auto found = std::find_if(script.steps.begin(), script.steps.end(), is_a<step::OpenUi>);
  return found != script.steps.end() ? &std::get<step::OpenUi>(*found) : nullptr;
}

std::string library_in(const Plugin& plugin, const Script& script, const Stack& stack)
{
  const step::OpenUi* opening = first_opening(script);
  const std::string ui = opening != nullptr ? library_of_ui(plugin, *opening) : plugin.binary;
  return std::any_of(stack.begin(), stack.end(), [&](const Frame& frame) { return frame.module == ui; })
           ? ui
           : plugin.binary;
}

void check_playback(const Playback& playback, Findings& findings)
{
  if (playback.script.host.withholds_features) {
    check_withheld_features(playback, findings);
    return;
  }
  check_endings(playback.plugin.binary, playback.outcome, findings);
  if (!playback.script.host.is_free_wheeling) {
    check_realtime(playback, findings);
  }
  check_audio(playback, findings);
  check_memory(playback, findings);
  check_process_state(playback, findings);
  check_refusal(playback, findings);
  check_event_outputs(playback, findings);
  check_services(playback, findings);
  check_saved_state(playback, findings);
  weigh_lost_responses(playback, findings);
  list_omissions(playback.outcome, findings);
}

// Toolkits set the locale and signal handlers, as they would in a host, so the state of the process is not judged.
void check_ui_playback(const Playback& playback, Findings& findings)
{
  check_endings(library_at_fault(playback), playback.outcome, findings);
  check_memory(playback, findings);
  check_event_outputs(playback, findings);
  check_services(playback, findings);
  check_running_ui(playback, findings);
  check_ui_writes(playback, findings);
  list_omissions(playback.outcome, findings);
  for (Draft& draft : findings.drafts()) {
    add_picture(playback.outcome, draft);
  }
}

void check_memory_pass(const Playback& playback, Findings& findings)
{
  check_memory(playback, findings);
  const Outcome& outcome = playback.outcome;
  // The checker costs time and memory, and ends the process itself when it has to, so only a crash is the plugin's.
  const Observation* ending = outcome.find<seen::Crash>();
  if (ending != nullptr && std::get<seen::Crash>(ending->fact).cause == seen::Crash::Cause::illegal_instruction) {
    findings.skip("memory",
                  "the plugin uses an instruction that the memory checker cannot run; build it without -march=native");
  } else if (ending != nullptr && outcome.last_moment.call != Call::leak_check) {
    check_endings(playback.plugin.binary, outcome, findings);
    for (Draft& draft : findings.drafts()) {
      draft.needs_memory_checker = draft.has(Trait::ends_process);
    }
  } else if (outcome.has_any<seen::ScratchFull>()) {
    list_omissions(outcome, findings);
  } else if (!outcome.has_any<seen::ToolError>() && (!outcome.is_whole() || outcome.has_any<seen::LoadFailure>())) {
    findings.skip("memory", "a script did not get to its end under the memory checker");
  }
}

} // namespace lv2check
