#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

namespace lv2check {

enum class ValueType : std::uint8_t { float32, float64, int32, int64, boolean, string, path };

constexpr std::string_view name_of(ValueType value)
{
  switch (value) {
  case ValueType::float32: return "float";
  case ValueType::float64: return "double";
  case ValueType::int32: return "int";
  case ValueType::int64: return "long";
  case ValueType::boolean: return "bool";
  case ValueType::string: return "string";
  case ValueType::path: return "path";
  }
  return {};
}

/// The files that the runner makes for a path parameter. A `named` one is at the message's text, from the bundle's
/// folder.
enum class SampleFile : std::uint8_t { wav, empty, missing, named };

constexpr std::string_view name_of(SampleFile value)
{
  switch (value) {
  case SampleFile::wav: return "wav";
  case SampleFile::empty: return "empty";
  case SampleFile::missing: return "missing";
  case SampleFile::named: return "named";
  }
  return {};
}

/// The events other than MIDI that a script can send.
namespace message {

/// A time:Position. Its bar and beat follow from the frame and the tempo.
struct Position {
  static constexpr std::string_view name = "position";

  std::uint32_t transport_frame = 0;
  float speed = 1;
  float tempo = 120;
  std::uint8_t beats_per_bar = 4;
  bool operator==(const Position&) const = default;

  std::pair<std::int64_t, float> bar_and_beat(std::uint32_t sample_rate) const
  {
    const double beats = transport_frame / 60.0 / sample_rate * static_cast<double>(tempo);
    const auto bar = static_cast<std::int64_t>(beats / beats_per_bar);
    // Rounding to a float must not carry the beat out of its bar.
    return {bar, std::min(static_cast<float>(beats - static_cast<double>(bar * beats_per_bar)),
                          static_cast<float>(beats_per_bar) - 0.001F)};
  }
};

/// An atom of a type that no plugin knows, or an object of such a class.
struct Unknown {
  static constexpr std::string_view name = "unknown";

  bool is_object = false;
  std::uint8_t size = 0; ///< Of the atom, or of the object's one value.
  bool operator==(const Unknown&) const = default;

  /// Taken for MIDI, this is a note. Taken for an object, it is nonsense.
  std::string bytes() const { return size == 0 ? "" : std::string(1, '\x90').append(size - 1U, '\x40'); }
};

/// The old event extension's event of type 0, whose references are counted.
struct NonPod {
  static constexpr std::string_view name = "non-pod";

  bool operator==(const NonPod&) const = default;
};

/// A patch:Set. Its type says which of the three values counts.
struct Set {
  static constexpr std::string_view name = "set";

  std::string property{};
  ValueType type = ValueType::float32;
  double number = 0;
  std::string text{};
  SampleFile file = SampleFile::wav;

  bool operator==(const Set&) const = default;
};

/// A patch:Get, which asks for everything if it names no property.
struct Get {
  static constexpr std::string_view name = "get";

  std::string property{};

  bool operator==(const Get&) const = default;
};

} // namespace message

using Message = std::variant<message::Position, message::Unknown, message::NonPod, message::Set, message::Get>;

} // namespace lv2check
