#include "checks/runtime_checks.hpp"

namespace lv2check {

void check_playback(const Playback& playback, Findings& findings)
{
  check_endings(playback.plugin.binary, playback.outcome, findings);
  check_realtime(playback, findings);
  check_audio(playback, findings);
}

} // namespace lv2check
