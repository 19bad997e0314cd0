#include "checks/runtime/listening/listener.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/sound/course.hpp"

#include <lv2/time/time.h>

#include <algorithm>
#include <cmath>

namespace lv2check {
namespace {

const Rule beat_rule{{
  .id = "audio/beat",
  .severity = Severity::note,
  .spec = LV2_TIME__barBeat,
  .summary = "A plugin that pulses at the host's tempo also keeps to its beat",
  .help = "after a jump or a loop it plays between the beats; take the phase from time:barBeat in each time:Position",
}};

constexpr float quick_tempo = 300;
constexpr float slower_tempo = 240;

Script rolling_from(const Plugin& plugin, const Situation& situation, const message::Position& position)
{
  ScriptBuilder script = opening(plugin, situation, Signal::sine);
  return run_spans(script.send(0, position).notes_on(), 12).finish();
}

std::vector<Scenario> beat_situations(const Plugin& plugin, const Situation& situation)
{
  if (std::none_of(plugin.ports.begin(), plugin.ports.end(), accepts_position)) {
    return {};
  }
  // Two fifths of a beat.
  const auto off_the_beat =
    static_cast<std::uint32_t>(0.4F * 60 / quick_tempo * static_cast<float>(HostSetup{}.sample_rate));
  return {{"starting off the beat",
           rolling_from(plugin, situation, {.transport_frame = off_the_beat, .tempo = quick_tempo})}};
}

Script with_position(Script script, const message::Position& position)
{
  for (Step& step : script.steps) {
    if (auto* send = std::get_if<step::Send>(&step);
        send != nullptr && std::holds_alternative<message::Position>(send->message)) {
      send->message = position;
    }
  }
  return script;
}

/// The moment at which the track is loudest, which moves once the plugin follows the beat.
Cell at_a_pulse(Track track)
{
  constexpr double hop = 0.01;
  const std::vector<double> levels = envelope_of(track.from(2 * span_seconds), hop);
  const double start =
    2 * span_seconds + hop * static_cast<double>(std::max_element(levels.begin(), levels.end()) - levels.begin());
  return {start, start + hop};
}

void judge_beat(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Listener listener{playback, oracle::beat, bench, findings};
  for (const Port* port : listener.subject().outputs()) {
    const Track own = listener.subject().track(*port);
    const std::optional<double> pulse = tremolo_of(own.from(span_seconds));
    if (!pulse) {
      continue;
    }
    const std::optional<Performance> slower = listener.other(with_position(playback.script, {.tempo = slower_tempo}));
    const std::optional<double> slower_pulse =
      slower ? tremolo_of(slower->track(*port).from(span_seconds)) : std::nullopt;
    if (!slower_pulse || std::abs(*pulse / *slower_pulse - static_cast<double>(quick_tempo / slower_tempo)) > 0.03) {
      return;
    }
    // What pulses five times in a beat is at the same phase by right.
    const double cycles_off = 0.4 * *pulse * 60 / static_cast<double>(quick_tempo);
    const std::optional<Performance> on_beat =
      listener.reference(with_position(playback.script, {.tempo = quick_tempo}));
    if (on_beat && are_nearly_equal(own, on_beat->track(*port)) &&
        std::abs(cycles_off - std::round(cycles_off)) > 0.1) {
      Draft& draft = listener.report(
        beat_rule,
        {*port, &*on_beat, gap_in(own, on_beat->track(*port), at_a_pulse(own)), "from off the beat",
         "from on the beat"},
        fmt::format("{} pulses at the host's tempo, but just the same wherever in a beat the transport starts",
                    port->label()));
      draft.comparison->witness->least = -0.01;
      draft.comparison->witness->most = 0.01;
    }
    return;
  }
}

} // namespace

const Oracle oracle::beat{
  .name = "beat",
  .watch = {.capture = Capture::sound},
  .in_situation = beat_situations,
  .judge = judge_beat,
  .shrinking = Shrinking::none,
};

} // namespace lv2check
