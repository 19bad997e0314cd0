#include "validator/runner/port_buffers.hpp"

#include "validator/runner/recorder.hpp"
#include "validator/runner/test_signals.hpp"

#include <lv2/atom/atom.h>
#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lv2check::runner {

PortBuffers::PortBuffers(const Job& job, UridMap& urids)
  : controls_(job.ports.size()), sequence_type_{urids.map(LV2_ATOM__Sequence)}, chunk_type_{urids.map(LV2_ATOM__Chunk)},
    midi_type_{urids.map(LV2_MIDI__MidiEvent)}
{
  for (const PortSpec& spec : job.ports) {
    Port port{spec, spec.initial_value};
    if (spec.type == BufferType::control) {
      port.address = &controls_[ports_.size()];
    } else if (spec.type != BufferType::none) {
      const std::size_t size = spec.type == BufferType::sequence ? sizeof(LV2_Atom) + spec.sequence_capacity
                                                                 : sizeof(float) * job.script.host.max_block;
      port.address = memory_.emplace_back(std::make_unique<GuardedMemory>(size))->begin();
    }
    ports_.push_back(std::move(port));
  }
  // Plugins that look at their ports before the first run find what most hosts would have there.
  prepare_run(0);
}

void PortBuffers::write_sequence(Port& port) const
{
  auto* sequence = static_cast<LV2_Atom_Sequence*>(port.address);
  if (!port.spec.is_input) {
    sequence->atom = {port.spec.sequence_capacity, chunk_type_};
    return;
  }
  *sequence = {{sizeof sequence->body, sequence_type_}, {0, 0}};
  for (const step::SendMidi* midi : port.events) {
    LV2_Atom_Event* event = lv2_atom_sequence_end(&sequence->body, sequence->atom.size);
    event->time.frames = midi->frame;
    event->body = {static_cast<std::uint32_t>(midi->bytes.size()), midi_type_};
    std::memcpy(event + 1, midi->bytes.data(), midi->bytes.size());
    sequence->atom.size += lv2_atom_pad_size(static_cast<std::uint32_t>(sizeof *event + midi->bytes.size()));
  }
  port.events.clear();
}

void PortBuffers::prepare_run(std::uint32_t frames)
{
  std::uint32_t channel = 0;
  for (Port& port : ports_) {
    auto* samples = static_cast<float*>(port.address);
    if (port.spec.type == BufferType::sequence) {
      write_sequence(port);
    } else if (port.spec.is_input && port.spec.type == BufferType::audio) {
      generate(signal_, channel++, position_, {samples, frames});
    } else if (port.spec.is_input && port.spec.type != BufferType::none) {
      std::fill_n(samples, port.spec.type == BufferType::cv ? frames : 1, port.value);
    }
  }
}

void PortBuffers::inspect_samples(std::uint32_t index, Port& port, std::uint32_t frames)
{
  const std::span samples{static_cast<const float*>(port.address), frames};
  const auto bad = std::find_if(samples.begin(), samples.end(), [](float value) { return !std::isfinite(value); });
  if (bad != samples.end() && !port.was_non_finite) {
    port.was_non_finite = true;
    record(seen::NonFinite{index, static_cast<std::uint32_t>(bad - samples.begin()), *bad});
  }
}

void PortBuffers::finish_run(std::uint32_t frames)
{
  position_ += frames;
  for (std::uint32_t index = 0; index < ports_.size(); ++index) {
    Port& port = ports_[index];
    if (port.spec.is_trigger) {
      port.value = port.spec.initial_value;
    }
    if (!port.spec.is_input && (port.spec.type == BufferType::audio || port.spec.type == BufferType::cv)) {
      inspect_samples(index, port, frames);
    }
  }
}

} // namespace lv2check::runner
