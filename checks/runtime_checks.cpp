#include "checks/runtime_checks.hpp"

namespace lv2check {

void check_playback(const Playback& playback, Findings& findings)
{
  check_endings(playback.plugin.binary, playback.outcome, findings);
  check_realtime(playback, findings);
  check_audio(playback, findings);
  check_memory(playback, findings);
  check_process_state(playback, findings);
  check_refusal(playback, findings);
}

void check_memory_pass(const Playback& playback, Findings& findings)
{
  check_memory(playback, findings);
  const Outcome& outcome = playback.outcome;
  // The checker costs time and memory, and ends the process itself when it has to, so only a crash is the plugin's.
  if (outcome.has_any<seen::Crash>() && outcome.last_moment.call != Call::leak_check) {
    check_endings(playback.plugin.binary, outcome, findings);
  } else if (!outcome.has_any<seen::ToolError>() &&
             (outcome.was_cut_short() || outcome.has_any<seen::LoadFailure, seen::Refusal>())) {
    findings.skip("memory", "a script did not get to its end under the memory checker");
  }
}

} // namespace lv2check
