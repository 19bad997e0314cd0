#include "validator/runner/host/events.hpp"

#include "validator/base/raw_bytes.hpp"

#include <lv2/atom/forge.h>
#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>
#include <lv2/time/time.h>

namespace lv2check::runner {
namespace {

/// Gives each kind of message its type and body.
class Encoder {
public:
  Encoder(Host& host, std::uint32_t sample_rate, Event& event) : host_{host}, sample_rate_{sample_rate}, event_{event}
  {}

  void operator()(const message::Position& position)
  {
    const auto [bar, bar_beat] = position.bar_and_beat(sample_rate_);
    begin_object(LV2_TIME__Position);
    add(LV2_TIME__frame, LV2_ATOM__Long, raw_bytes(std::int64_t{position.transport_frame}));
    add(LV2_TIME__speed, LV2_ATOM__Float, raw_bytes(position.speed));
    add(LV2_TIME__bar, LV2_ATOM__Long, raw_bytes(bar));
    add(LV2_TIME__barBeat, LV2_ATOM__Float, raw_bytes(bar_beat));
    add(LV2_TIME__beatUnit, LV2_ATOM__Int, raw_bytes(std::int32_t{4}));
    add(LV2_TIME__beatsPerBar, LV2_ATOM__Float, raw_bytes(static_cast<float>(position.beats_per_bar)));
    add(LV2_TIME__beatsPerMinute, LV2_ATOM__Float, raw_bytes(position.tempo));
  }

  void operator()(const message::Unknown& unknown)
  {
    const std::string bytes = unknown.bytes();
    if (unknown.is_object) {
      begin_object("urn:lv2check:UnknownClass");
      add("urn:lv2check:unknownProperty", LV2_ATOM__Chunk, bytes);
    } else {
      event_.type = map("urn:lv2check:UnknownAtom");
      event_.body = bytes;
    }
  }

  void operator()(const message::NonPod& /*message*/) { event_.body = raw_bytes(std::uint64_t{1}); }

  void operator()(const message::Set& set)
  {
    begin_object(LV2_PATCH__Set);
    add(LV2_PATCH__property, LV2_ATOM__URID, raw_bytes(map(set.property.c_str())));
    const auto add_value = [&](const char* type, const std::string& bytes) { add(LV2_PATCH__value, type, bytes); };
    switch (set.type) {
    case ValueType::float32: add_value(LV2_ATOM__Float, raw_bytes(static_cast<float>(set.number))); break;
    case ValueType::float64: add_value(LV2_ATOM__Double, raw_bytes(set.number)); break;
    case ValueType::int32: add_value(LV2_ATOM__Int, raw_bytes(static_cast<std::int32_t>(set.number))); break;
    case ValueType::int64: add_value(LV2_ATOM__Long, raw_bytes(static_cast<std::int64_t>(set.number))); break;
    case ValueType::boolean: add_value(LV2_ATOM__Bool, raw_bytes(static_cast<std::int32_t>(set.number))); break;
    case ValueType::string: add_value(LV2_ATOM__String, set.text + '\0'); break;
    case ValueType::path: add_value(LV2_ATOM__Path, path_of(set) + '\0'); break;
    }
  }

  void operator()(const message::Get& get)
  {
    begin_object(LV2_PATCH__Get);
    if (!get.property.empty()) {
      add(LV2_PATCH__property, LV2_ATOM__URID, raw_bytes(map(get.property.c_str())));
    }
  }

  /// An event has its atom's header apart from the body.
  void finish() { event_.body.erase(0, object_.ref != 0 ? sizeof(LV2_Atom) : 0); }

private:
  LV2_URID map(const char* uri) { return host_.urids().map(uri); }

  std::string path_of(const message::Set& set)
  {
    if (set.file != SampleFile::named) {
      return host_.files().sample(set.file);
    }
    return set.text.starts_with('/') ? set.text : host_.bundle_path() + set.text;
  }

  /// The forge writes to the event's body. A reference is an offset in that, plus one, as 0 stands for none.
  void begin_object(const char* type)
  {
    const auto append = [](void* body, const void* bytes, std::uint32_t size) {
      std::string& text = *static_cast<std::string*>(body);
      text.append(static_cast<const char*>(bytes), size);
      return static_cast<LV2_Atom_Forge_Ref>(text.size() - size + 1);
    };
    const auto find = [](void* body, LV2_Atom_Forge_Ref reference) {
      return reinterpret_cast<LV2_Atom*>(static_cast<std::string*>(body)->data() + reference - 1);
    };
    // lv2_atom_forge_init would map a score of URIs for each event.
    event_.type = forge_.Object = map(LV2_ATOM__Object);
    lv2_atom_forge_set_sink(&forge_, append, find, &event_.body);
    lv2_atom_forge_object(&forge_, &object_, 0, map(type));
  }

  void add(const char* key, const char* type, const std::string& bytes)
  {
    const auto size = static_cast<std::uint32_t>(bytes.size());
    lv2_atom_forge_key(&forge_, map(key));
    lv2_atom_forge_atom(&forge_, size, map(type));
    lv2_atom_forge_write(&forge_, bytes.data(), size);
  }

  Host& host_;
  std::uint32_t sample_rate_;
  Event& event_;
  LV2_Atom_Forge forge_{};
  LV2_Atom_Forge_Frame object_{};
};

} // namespace

Event encode(const step::SendMidi& midi, Host& host)
{
  return {midi.frame, host.urids().map(LV2_MIDI__MidiEvent), {midi.bytes.begin(), midi.bytes.end()}};
}

Event encode(const step::Send& send, Host& host, std::uint32_t sample_rate)
{
  Event event{send.frame};
  Encoder encoder{host, sample_rate, event};
  std::visit(encoder, send.message);
  encoder.finish();
  return event;
}

std::size_t write_sequence(void* buffer, std::uint32_t capacity, LV2_URID type, std::span<const Event> events)
{
  auto* sequence = static_cast<LV2_Atom_Sequence*>(buffer);
  *sequence = {{sizeof sequence->body, type}, {0, 0}};
  for (const Event& event : events) {
    const auto size = static_cast<std::uint32_t>(event.body.size());
    const std::uint32_t room = lv2_atom_pad_size(size) + sizeof(LV2_Atom_Event);
    if (room <= capacity - sequence->atom.size) {
      LV2_Atom_Event* header = lv2_atom_sequence_end(&sequence->body, sequence->atom.size);
      *header = {{event.frame}, {size, event.type}};
      event.body.copy(reinterpret_cast<char*>(header + 1), size);
      sequence->atom.size += room;
    }
  }
  return sizeof(LV2_Atom) + sequence->atom.size;
}

} // namespace lv2check::runner
