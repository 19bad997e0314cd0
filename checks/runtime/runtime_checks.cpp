#include "checks/runtime/runtime_checks.hpp"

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

} // namespace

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
void check_ui_playback(const Playback& playback, const std::string& library, Findings& findings)
{
  check_endings(is_ui_call(playback.outcome.last_moment.call) ? library : playback.plugin.binary, playback.outcome,
                findings);
  check_memory(playback, findings);
  check_event_outputs(playback, findings);
  check_services(playback, findings);
  check_running_ui(playback, findings);
  list_omissions(playback.outcome, findings);
}

void check_memory_pass(const Playback& playback, Findings& findings)
{
  check_memory(playback, findings);
  const Outcome& outcome = playback.outcome;
  // The checker costs time and memory, and ends the process itself when it has to, so only a crash is the plugin's.
  const Observation* crash = outcome.find<seen::Crash>();
  if (crash != nullptr && std::get<seen::Crash>(crash->fact).cause == seen::Crash::Cause::illegal_instruction) {
    findings.skip("memory",
                  "the plugin uses an instruction that the memory checker cannot run; build it without -march=native");
  } else if (crash != nullptr && outcome.last_moment.call != Call::leak_check) {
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
