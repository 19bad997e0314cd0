#pragma once

#include "checks/runtime/oracles/renders.hpp"
#include "validator/findings/comparison.hpp"

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace lv2check {

struct TimedMidi {
  double time = 0;
  std::vector<std::uint8_t> bytes{};
};

/// What came out of a script that was listened to, with the latency that the plugin reports taken off.
///
/// A MIDI output has a track too: the number of notes that are on, with a blip for any other message of a channel.
class Performance {
public:
  Performance(const Plugin& plugin, Script script, const Outcome& outcome, std::uint32_t first_step);

  const Script& script() const { return script_; }
  std::uint32_t rate() const { return script_.host.sample_rate; }
  double latency() const { return static_cast<double>(latency_) / rate(); }

  /// Those that have a track. One that holds NaN, or is not written, is left to the rules for that.
  const std::vector<const Port*>& outputs() const { return outputs_; }
  bool has(const Port& port) const;
  Track track(const Port& port) const;
  std::vector<TimedMidi> midi(const Port& port) const;

  /// With its latency left in.
  ComparedRender as_evidence(const Port& port, std::string label) const;

private:
  void read_midi(const Outcome& outcome);

  const Plugin* plugin_;
  Script script_;
  std::uint32_t first_step_;
  Render render_;
  std::map<std::uint32_t, std::vector<TimedMidi>> midi_;
  std::vector<const Port*> outputs_;
  std::size_t latency_ = 0;
};

/// Whether the plugin has an output of audio, CV or MIDI.
bool can_be_heard(const Plugin& plugin);
bool sends_midi(const Plugin& plugin);
bool takes_midi(const Plugin& plugin);
bool takes_audio(const Plugin& plugin);

} // namespace lv2check
