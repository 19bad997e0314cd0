#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

// What the MIDI extension demands of an event, for those that we send and those that a plugin does.
namespace lv2check::midi {

constexpr std::uint8_t note_on = 0x90;
constexpr std::uint8_t controller = 0xB0;
constexpr std::uint8_t exclusive = 0xF0;
constexpr std::uint8_t end_of_exclusive = 0xF7;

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
