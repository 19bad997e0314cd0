#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cstdint>
#include <span>

// What the MIDI extension demands of an event, for those that we send and those that a plugin does.
namespace lv2check::midi {

constexpr std::uint8_t note_off = 0x80;
constexpr std::uint8_t note_on = 0x90;
constexpr std::uint8_t controller = 0xB0;
constexpr std::uint8_t program = 0xC0;
constexpr std::uint8_t pressure = 0xD0;
constexpr std::uint8_t pitch_bend = 0xE0;
constexpr std::uint8_t exclusive = 0xF0;
constexpr std::uint8_t end_of_exclusive = 0xF7;

// Controllers.
constexpr std::uint8_t pedal = 64;
constexpr std::uint8_t all_sound_off = 120;
constexpr std::uint8_t all_notes_off = 123;

/// The status without its channel, or 0 for no bytes.
constexpr std::uint8_t kind_of(std::span<const std::uint8_t> bytes)
{
  return static_cast<std::uint8_t>(bytes.empty() ? 0 : bytes.front() & 0xF0U);
}

/// The keys that a stream of messages has left down.
class HeldNotes {
public:
  void take(std::span<const std::uint8_t> bytes)
  {
    if (bytes.size() < 3) {
      return;
    }
    std::bitset<128>& keys = channels_[bytes[0] & 0x0FU];
    const std::uint8_t kind = kind_of(bytes);
    if (kind == note_on || kind == note_off) {
      keys[bytes[1] & 0x7FU] = kind == note_on && bytes[2] > 0;
    } else if (kind == controller && (bytes[1] == all_sound_off || bytes[1] >= all_notes_off)) {
      keys.reset();
    }
  }

  std::size_t count() const
  {
    std::size_t sum = 0;
    for (const std::bitset<128>& keys : channels_) {
      sum += keys.count();
    }
    return sum;
  }

private:
  std::array<std::bitset<128>, 16> channels_{};
};

/// 0 for a status that starts no message of a fixed size.
constexpr std::size_t message_size(unsigned status)
{
  if (status < exclusive) {
    return status >= 0xC0 && status < 0xE0 ? 2 : 3;
  }
  constexpr std::array<std::size_t, 16> system_sizes{0, 2, 3, 2, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1};
  return system_sizes[status - exclusive];
}

enum class Flaw { none, no_status, cut_short, high_data_byte, too_long, silent_note_on };

constexpr Flaw find_flaw(std::span<const std::uint8_t> bytes)
{
  if (bytes.empty() || bytes.front() < 0x80) {
    return Flaw::no_status;
  }
  const bool is_exclusive = bytes.front() == exclusive;
  const std::size_t size = is_exclusive ? bytes.size() - 1 : message_size(bytes.front());
  if (is_exclusive ? bytes.back() != end_of_exclusive : bytes.size() < size) {
    return Flaw::cut_short;
  }
  if (size == 0) {
    return Flaw::no_status;
  }
  const auto data = bytes.subspan(1, size - 1);
  if (std::any_of(data.begin(), data.end(), [](std::uint8_t byte) { return byte >= 0x80; })) {
    return Flaw::high_data_byte;
  }
  if (!is_exclusive && bytes.size() > size) {
    return Flaw::too_long;
  }
  return (bytes.front() & 0xF0U) == note_on && bytes.back() == 0 ? Flaw::silent_note_on : Flaw::none;
}

} // namespace lv2check::midi
