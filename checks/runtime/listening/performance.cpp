#include "checks/runtime/listening/performance.hpp"

#include "checks/runtime/oracles/oracle.hpp"
#include "validator/base/containers.hpp"
#include "validator/protocol/midi.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/recutting.hpp"

#include <lv2/atom/atom.h>
#include <lv2/midi/midi.h>

#include <algorithm>
#include <cmath>

namespace lv2check {
namespace {

bool is_midi_output(const Port& port)
{
  return port.direction == Direction::output && buffer_type(port) == BufferType::sequence &&
         port.resource.find(LV2_ATOM__supports, LV2_MIDI__MidiEvent) != nullptr;
}

std::vector<float> notes_over_time(const std::vector<TimedMidi>& events, std::uint32_t rate, std::uint64_t frames)
{
  constexpr float blip = 0.25F;
  std::vector<float> samples;
  midi::HeldNotes notes;
  bool has_blip = false;
  const auto fill_until = [&](std::uint64_t frame) {
    const std::size_t start = samples.size();
    samples.resize(std::clamp<std::size_t>(frame, start, frames), static_cast<float>(notes.count()));
    if (samples.size() > start) {
      samples[start] += std::exchange(has_blip, false) ? blip : 0;
    }
  };
  for (const TimedMidi& event : events) {
    fill_until(static_cast<std::uint64_t>(std::llround(event.time * rate)));
    notes.take(event.bytes);
    const std::uint8_t kind = midi::kind_of(event.bytes);
    has_blip = has_blip || (kind > midi::note_on && kind < midi::exclusive);
  }
  fill_until(frames);
  return samples;
}

} // namespace

Performance::Performance(const Plugin& plugin, Script script, const Outcome& outcome, std::uint32_t first_step)
  : plugin_{&plugin}, script_{std::move(script)}, first_step_{first_step}, render_{read_render(outcome, first_step)}
{
  read_midi(outcome);
  outcome.each<seen::NonFinite>([&](seen::NonFinite fact, const Observation&) { render_.erase(fact.port); });
  outcome.each<seen::Unwritten>([&](seen::Unwritten fact, const Observation&) { render_.erase(fact.port); });
  for (const Port& port : plugin.ports) {
    if (port.direction == Direction::output && port.kind != PortKind::control &&
        render_.contains(port.index.value_or(0))) {
      outputs_.push_back(&port);
    }
  }
  const float reported = reported_latency(plugin, render_).second;
  latency_ = reported > 0 && reported < 1e7F ? static_cast<std::size_t>(std::lround(reported)) : 0;
}

void Performance::read_midi(const Outcome& outcome)
{
  if (!sends_midi(*plugin_)) {
    return;
  }
  const std::uint64_t start =
    score_of({script_.host, {script_.steps.begin(), script_.steps.begin() + first_step_}}).frames;
  outcome.each<seen::MidiOutput>([&](seen::MidiOutput fact, const Observation& observation) {
    const std::vector<std::uint8_t> bytes{observation.text.begin(), observation.text.end()};
    if (fact.frame >= start && !bytes.empty()) {
      midi_[fact.port].push_back({static_cast<double>(fact.frame - start) / rate(), bytes});
    }
  });
  const std::uint64_t frames = score_of(script_).frames - start;
  for (const Port& port : plugin_->ports) {
    if (is_midi_output(port)) {
      render_[port.index.value_or(0)] = notes_over_time(midi_[port.index.value_or(0)], rate(), frames);
    }
  }
}

bool Performance::has(const Port& port) const
{
  return contains(outputs_, &port);
}

Track Performance::track(const Port& port) const
{
  const auto found = render_.find(port.index.value_or(0));
  const std::span samples = found != render_.end() ? std::span{found->second} : std::span<const float>{};
  return {samples.subspan(std::min(latency_, samples.size())), rate()};
}

std::vector<TimedMidi> Performance::midi(const Port& port) const
{
  const auto found = midi_.find(port.index.value_or(0));
  std::vector<TimedMidi> events = found != midi_.end() ? found->second : std::vector<TimedMidi>{};
  for (TimedMidi& event : events) {
    event.time -= latency();
  }
  return events;
}

ComparedRender Performance::as_evidence(const Port& port, std::string label) const
{
  return {std::move(label), sound_of(*plugin_, render_, port, rate()), script_, first_step_};
}

bool can_be_heard(const Plugin& plugin)
{
  return has_samples(plugin, Direction::output) || sends_midi(plugin);
}

bool sends_midi(const Plugin& plugin)
{
  return std::any_of(plugin.ports.begin(), plugin.ports.end(), is_midi_output);
}

bool takes_midi(const Plugin& plugin)
{
  return std::any_of(plugin.ports.begin(), plugin.ports.end(), accepts_midi);
}

bool takes_audio(const Plugin& plugin)
{
  return std::any_of(plugin.ports.begin(), plugin.ports.end(),
                     [](const Port& port) { return port.is_input() && port.kind == PortKind::audio; });
}

} // namespace lv2check
