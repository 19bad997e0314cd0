#include "validator/runner/monitors/atom_inspector.hpp"

#include "validator/base/raw_bytes.hpp"
#include "validator/base/utf8.hpp"
#include "validator/protocol/midi.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <lv2/atom/atom.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>
#include <lv2/units/units.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

namespace lv2check::runner {
namespace {

constexpr int atom_depth_limit = 64;

/// An event, a property or a tuple's element: some bytes of its own, and then an atom.
struct Member {
  std::string_view prefix;
  LV2_URID type;
  std::string_view body;
};

/// Empty if the bytes end too soon. The last member may lack its padding.
std::optional<Member> take_member(std::string_view& bytes, std::size_t prefix_size)
{
  const std::size_t start = prefix_size + sizeof(LV2_Atom);
  LV2_Atom atom{};
  if (bytes.size() < start || !read_raw(bytes.substr(prefix_size), atom) || atom.size > bytes.size() - start) {
    return std::nullopt;
  }
  const Member member{bytes.substr(0, prefix_size), atom.type, bytes.substr(start, atom.size)};
  bytes.remove_prefix(std::min(bytes.size(), (start + atom.size + 7) / 8 * 8));
  return member;
}

/// Zero if there are too few bytes.
template<class Value>
Value value_in(std::string_view bytes)
{
  Value value{};
  read_raw(bytes, value);
  return value;
}

/// 0 for a type whose size varies.
std::size_t fixed_size(std::string_view type)
{
  if (type == LV2_ATOM__Int || type == LV2_ATOM__Float || type == LV2_ATOM__Bool || type == LV2_ATOM__URID) {
    return 4;
  }
  return type == LV2_ATOM__Long || type == LV2_ATOM__Double ? 8 : 0;
}

} // namespace

bool AtomInspector::odd(Anomaly anomaly, std::string_view detail) const
{
  notice(anomaly, detail, port_);
  return false;
}

std::string_view AtomInspector::uri_of(LV2_URID urid, const char* role) const
{
  const char* uri = urids_.unmap(urid);
  if (uri == nullptr) {
    odd(Anomaly::atom_unmapped, role);
  }
  return uri != nullptr ? uri : "";
}

std::vector<Event> AtomInspector::read_output(const void* buffer, const PortSpec& spec, std::uint32_t frames)
{
  const LV2_Atom atom = *static_cast<const LV2_Atom*>(buffer);
  const char* known_type = urids_.unmap(atom.type);
  const std::string_view type = known_type != nullptr ? known_type : "";
  const std::string_view body{static_cast<const char*>(buffer) + sizeof atom,
                              std::min(atom.size, spec.sequence_capacity)};
  if (type == LV2_ATOM__Chunk && atom.size == spec.sequence_capacity) {
    odd(Anomaly::sequence_unwritten);
  } else if (atom.size > spec.sequence_capacity) {
    odd(Anomaly::sequence_too_large);
  } else if (type == LV2_ATOM__Sequence) {
    return read_sequence(body, frames);
  } else if (spec.has_other_atom_types) {
    inspect(atom.type, body);
  } else {
    odd(atom.size <= sizeof(LV2_Atom_Sequence_Body) ? Anomaly::sequence_emptied : Anomaly::sequence_type, type);
  }
  return {};
}

std::vector<Event> AtomInspector::read_sequence(std::string_view body, std::uint32_t frames)
{
  if (body.size() < sizeof(LV2_Atom_Sequence_Body)) {
    odd(Anomaly::sequence_emptied);
    return {};
  }
  const auto unit = value_in<LV2_URID>(body);
  const bool is_in_frames =
    unit == 0 || unit == urids_.map(LV2_UNITS__frame) || unit == urids_.map(LV2_ATOM__frameTime);
  if (!is_in_frames && unit != urids_.map(LV2_UNITS__beat) && unit != urids_.map(LV2_ATOM__beatTime)) {
    odd(Anomaly::sequence_unit);
  }
  body.remove_prefix(sizeof(LV2_Atom_Sequence_Body));
  std::vector<Event> events;
  for (std::int64_t previous = 0; !body.empty();) {
    const std::optional<Member> event = take_member(body, sizeof previous);
    if (!event) {
      odd(Anomaly::sequence_cut_short);
      break;
    }
    // What follows a broken atom is junk, and would only be reported as further faults.
    if (!inspect(event->type, event->body)) {
      break;
    }
    const auto frame = value_in<std::int64_t>(event->prefix);
    if (is_in_frames) {
      inspect_time(frame, std::exchange(previous, frame), frames);
    }
    events.push_back({static_cast<std::uint32_t>(frame), event->type, std::string{event->body}});
  }
  return events;
}

void AtomInspector::inspect_time(std::int64_t frame, std::int64_t previous, std::uint32_t frames) const
{
  // An empty block has no frame that an event could be at, and 0 is the nearest.
  if (frame < 0 || frame >= std::max(frames, 1U)) {
    odd(Anomaly::event_outside_block, "frame " + std::to_string(frame) + " of a block of " + std::to_string(frames));
  } else if (frame < previous && previous < frames) {
    odd(Anomaly::event_order, "frame " + std::to_string(frame) + " after one at " + std::to_string(previous));
  }
}

bool AtomInspector::inspect(LV2_URID type, std::string_view body, int depth)
{
  if (type == 0 || depth > atom_depth_limit) {
    return type != 0 || body.empty() || odd(Anomaly::atom_reference);
  }
  const std::string_view uri = uri_of(type, "an atom's type");
  if (uri == LV2_MIDI__MidiEvent) {
    inspect_midi(body);
  } else if (const std::size_t size = fixed_size(uri); size != 0 && body.size() != size) {
    return odd(Anomaly::atom_malformed, uri);
  } else if (uri == LV2_ATOM__URID && value_in<LV2_URID>(body) != 0) {
    uri_of(value_in<LV2_URID>(body), "the value of an atom:URID");
  } else if (uri == LV2_ATOM__String || uri == LV2_ATOM__URI || uri == LV2_ATOM__Path || uri == LV2_ATOM__Literal) {
    return inspect_text(uri, body);
  } else if (uri == LV2_ATOM__Vector) {
    const auto vector = value_in<LV2_Atom_Vector_Body>(body);
    const std::size_t child_size =
      vector.child_size == 0 ? 0 : fixed_size(uri_of(vector.child_type, "a vector's child type"));
    return (vector.child_size != 0 && (child_size == 0 || child_size == vector.child_size) &&
            (body.size() - sizeof vector) % vector.child_size == 0) ||
           odd(Anomaly::atom_malformed, uri);
  } else if (uri == LV2_ATOM__Tuple) {
    return inspect_members(body, 0, depth);
  } else if (uri == LV2_ATOM__Object || uri == LV2_ATOM__Blank || uri == LV2_ATOM__Resource) {
    if (uri != LV2_ATOM__Object) {
      odd(Anomaly::atom_deprecated_object, uri);
    }
    return inspect_object(body, depth);
  } else if (uri == LV2_ATOM__Sequence) {
    return body.size() >= 8 ? inspect_members(body.substr(8), 8, depth) : odd(Anomaly::atom_malformed, uri);
  }
  return !uri.empty();
}

bool AtomInspector::inspect_members(std::string_view bytes, std::size_t prefix_size, int depth)
{
  while (!bytes.empty()) {
    const std::optional<Member> member = take_member(bytes, prefix_size);
    if (!member) {
      return odd(Anomaly::atom_malformed, prefix_size == 0 ? LV2_ATOM__Tuple : LV2_ATOM__Sequence);
    }
    if (!inspect(member->type, member->body, depth + 1)) {
      return false;
    }
  }
  return true;
}

bool AtomInspector::inspect_object(std::string_view body, int depth)
{
  if (body.size() < sizeof(LV2_Atom_Object_Body)) {
    return odd(Anomaly::atom_malformed, LV2_ATOM__Object);
  }
  const LV2_URID class_id = value_in<LV2_Atom_Object_Body>(body).otype;
  const std::string_view type = class_id != 0 ? uri_of(class_id, "an object's type") : "";
  std::map<std::string_view, Member> properties;
  for (body.remove_prefix(sizeof(LV2_Atom_Object_Body)); !body.empty();) {
    const std::optional<Member> property = take_member(body, 2 * sizeof(LV2_URID));
    if (!property) {
      return odd(Anomaly::atom_malformed, LV2_ATOM__Object);
    }
    const std::string_view key = uri_of(value_in<LV2_URID>(property->prefix), "a property's key");
    if (key.empty() || !inspect(property->type, property->body, depth + 1)) {
      return false;
    }
    properties.emplace(key, *property);
  }
  if (const auto context = properties.find(LV2_PATCH__context); context != properties.end() &&
                                                                context->second.type != urids_.map(LV2_ATOM__URID) &&
                                                                context->second.type != urids_.map(LV2_ATOM__URI)) {
    odd(Anomaly::patch_context);
  }
  if (type == LV2_PATCH__Set && (!properties.contains(LV2_PATCH__property) || !properties.contains(LV2_PATCH__value))) {
    odd(Anomaly::patch_incomplete, properties.contains(LV2_PATCH__value) ? LV2_PATCH__property : LV2_PATCH__value);
  } else if (type == LV2_PATCH__Set) {
    const char* property = urids_.unmap(value_in<LV2_URID>(properties.at(LV2_PATCH__property).body));
    record_patch_output(property != nullptr ? property : "");
  } else if (type.starts_with(LV2_PATCH_PREFIX)) {
    record_patch_output("");
  }
  return true;
}

void AtomInspector::record_patch_output(std::string_view property)
{
  if (std::exchange(patch_step_, current_step()) != current_step()) {
    patch_outputs_.clear();
  }
  if (patch_outputs_.insert(property).second) {
    record(seen::PatchOutput{}, property);
  }
}

bool AtomInspector::inspect_text(std::string_view type, std::string_view body) const
{
  if (type == LV2_ATOM__Literal) {
    const auto literal = value_in<LV2_Atom_Literal_Body>(body);
    if (body.size() < sizeof literal || (literal.datatype != 0 && literal.lang != 0)) {
      return odd(Anomaly::atom_malformed, type);
    }
    body.remove_prefix(sizeof literal);
  }
  const std::string_view text = body.substr(0, body.find('\0'));
  if (text.size() == body.size()) {
    return odd(Anomaly::atom_text, "does not end in a zero byte");
  }
  if (type == LV2_ATOM__Path && !text.empty() && !text.starts_with('/')) {
    odd(Anomaly::atom_relative_path);
  } else if (type != LV2_ATOM__Path && find_invalid_utf8(text)) {
    odd(Anomaly::atom_text, "is not UTF-8");
  }
  return true;
}

void AtomInspector::inspect_midi(std::string_view body) const
{
  const std::span bytes{reinterpret_cast<const std::uint8_t*>(body.data()), body.size()};
  const auto flawed = [&](Anomaly anomaly) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string shown;
    for (const std::uint8_t byte : bytes.first(std::min<std::size_t>(bytes.size(), 8))) {
      shown.append(shown.empty() ? "" : " ").append({digits[byte / 16], digits[byte % 16]});
    }
    odd(anomaly, shown);
  };
  switch (midi::find_flaw(bytes)) {
  case midi::Flaw::none: break;
  case midi::Flaw::no_status: flawed(Anomaly::midi_no_status); break;
  case midi::Flaw::cut_short: flawed(Anomaly::midi_cut_short); break;
  case midi::Flaw::high_data_byte: flawed(Anomaly::midi_high_data_byte); break;
  case midi::Flaw::too_long: flawed(Anomaly::midi_too_long); break;
  case midi::Flaw::silent_note_on: flawed(Anomaly::midi_silent_note_on); break;
  }
}

} // namespace lv2check::runner
