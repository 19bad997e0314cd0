// Lets audio through while any MIDI note is held, opening and closing on the very frame of each event.

#include <lv2/atom/atom.h>
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <cstdint>
#include <new>
#include <span>

namespace {

// These match midi-gate.ttl.
enum class Port : std::uint32_t { input, output, notes };

class Gate {
public:
  explicit Gate(LV2_URID midi_event) : midi_event_{midi_event} {}

  void connect(Port port, void* buffer)
  {
    switch (port) {
    case Port::input: input_ = static_cast<const float*>(buffer); break;
    case Port::output: output_ = static_cast<float*>(buffer); break;
    case Port::notes: notes_ = static_cast<const LV2_Atom_Sequence*>(buffer); break;
    }
  }

  void release_all() { held_ = {}; }

  void run(std::uint32_t frames)
  {
    std::uint32_t done = 0;
    LV2_ATOM_SEQUENCE_FOREACH(notes_, event)
    {
      if (event->body.type == midi_event_) {
        // A time stamp counts from the start of the block. Clamping makes a careless host harmless.
        const auto frame = static_cast<std::uint32_t>(std::clamp<std::int64_t>(event->time.frames, done, frames));
        render(done, frame);
        done = frame;
        receive({reinterpret_cast<const std::uint8_t*>(event + 1), event->body.size});
      }
    }
    render(done, frames);
  }

private:
  void receive(std::span<const std::uint8_t> message)
  {
    if (message.size() != 3) {
      return;
    }
    std::bitset<128>& channel = held_[message[0] & 0x0FU];
    const unsigned number = message[1] & 0x7FU;
    const LV2_Midi_Message_Type type = lv2_midi_message_type(message.data());
    if (type == LV2_MIDI_MSG_NOTE_ON || type == LV2_MIDI_MSG_NOTE_OFF) {
      channel[number] = type == LV2_MIDI_MSG_NOTE_ON && message[2] > 0;
    } else if (type == LV2_MIDI_MSG_CONTROLLER &&
               (number == LV2_MIDI_CTL_ALL_NOTES_OFF || number == LV2_MIDI_CTL_ALL_SOUNDS_OFF)) {
      channel.reset();
    }
  }

  void render(std::uint32_t begin, std::uint32_t end) const
  {
    const bool is_open = std::any_of(held_.begin(), held_.end(), [](const auto& channel) { return channel.any(); });
    for (std::uint32_t frame = begin; frame < end; ++frame) {
      output_[frame] = is_open ? input_[frame] : 0.0F;
    }
  }

  LV2_URID midi_event_;
  const float* input_ = nullptr;
  float* output_ = nullptr;
  const LV2_Atom_Sequence* notes_ = nullptr;
  std::array<std::bitset<128>, 16> held_{};
};

Gate& gate(LV2_Handle instance)
{
  return *static_cast<Gate*>(instance);
}

LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double /*sample_rate*/, const char* /*bundle_path*/,
                       const LV2_Feature* const* features)
{
  // Mapping may allocate, so it is done here and never in run().
  const auto* map = static_cast<const LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map));
  return map != nullptr ? new (std::nothrow) Gate{map->map(map->handle, LV2_MIDI__MidiEvent)} : nullptr;
}

constexpr LV2_Descriptor descriptor{
  .URI = "urn:lv2check:example:midi-gate",
  .instantiate = instantiate,
  .connect_port = [](LV2_Handle instance, std::uint32_t port,
                     void* buffer) { gate(instance).connect(static_cast<Port>(port), buffer); },
  .activate = [](LV2_Handle instance) { gate(instance).release_all(); },
  .run = [](LV2_Handle instance, std::uint32_t frames) { gate(instance).run(frames); },
  .deactivate = nullptr,
  .cleanup = [](LV2_Handle instance) { delete &gate(instance); },
  .extension_data = nullptr,
};

} // namespace

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(std::uint32_t index)
{
  return index == 0 ? &descriptor : nullptr;
}
