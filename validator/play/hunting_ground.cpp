#include "validator/play/hunting_ground.hpp"

namespace lv2check {

void HuntingGround::blame(const Script& script, bool had_used_player)
{
  if (had_used_player) {
    ++shared_failures_;
    if (!keeps_player()) {
      ledger_.note(budget::shared_failures, shared_failures_);
    }
    return;
  }
  // Once may be a rare fault of the plugin's own.
  if (failed_in_new_player_ != script) {
    failed_in_new_player_ = script;
    return;
  }
  if (breakpoints_ == Breakpoints::everywhere) {
    breakpoints_ = Breakpoints::in_audio_calls;
    ledger_.note(budget::set_up_breakpoints, 0);
  } else {
    breakpoints_ = Breakpoints::nowhere;
    ledger_.note(budget::breakpoints, 0);
  }
}

} // namespace lv2check
