#include "checks/runtime/listening/listener.hpp"
#include "validator/script/host/abilities.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule silent_rule{{
  .id = "audio/silent",
  .severity = Severity::warning,
  .spec = LV2_CORE__AudioPort,
  .summary = "A plugin with an audio output makes a sound",
  .help =
    "no script got a sound out of it; check that run() writes to the port that the data calls the output, that it "
    "knows MIDI events by the mapped type, and that the defaults let sound through",
  .details = "It is a note for a plugin that has a state or a file to load, since it may need one that we lack.",
}};

std::vector<Scenario> silence_scenarios(const Plugin& plugin)
{
  return {{"listening for any sound", playing_the_phrase(plugin, {})}};
}

void judge_silence(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Plugin& plugin = playback.plugin;
  const Listener listener{playback, oracle::silence, bench, findings};
  const std::vector<const Port*>& outputs = listener.subject().outputs();
  const auto first =
    std::find_if(outputs.begin(), outputs.end(), [](const Port* port) { return port->kind == PortKind::audio; });
  if (first == outputs.end() || playback.outcome.has_any<seen::Sounded>()) {
    return;
  }
  const bool is_instrument = !takes_audio(plugin) && takes_midi(plugin);
  const Gap gap{{0, listener.subject().track(**first).seconds()}, no_level, least_audible};
  Draft& draft = listener.report(silent_rule, {**first, nullptr, gap, "as it is"},
                                 is_instrument ? "the instrument never makes a sound" : "the plugin is always silent");
  // With no reference, the floor stands for it.
  draft.comparison->witness->most = 0;
  if (has_state(plugin) || !reachable_parameters(plugin).empty()) {
    draft.lowered_to(Severity::note).advising("if it needs a file to play, name one with --sample");
  }
}

} // namespace

const Oracle oracle::silence{
  .name = "silence",
  .watch = {.capture = Capture::sound},
  .scenarios = silence_scenarios,
  .judge = judge_silence,
  .shrinking = Shrinking::inputs,
};

} // namespace lv2check
