#include "validator/script/midi_messages.hpp"

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

constexpr std::uint8_t note_on = 0x90;
constexpr std::uint8_t controller = 0xB0;
constexpr std::uint8_t exclusive = 0xF0;
constexpr std::uint8_t end_of_exclusive = 0xF7;

/// 0 for a status that starts no message of a fixed size.
std::size_t message_size(unsigned status)
{
  if (status < exclusive) {
    return status >= 0xC0 && status < 0xE0 ? 2 : 3;
  }
  constexpr std::array<std::size_t, 16> system_sizes{0, 2, 3, 2, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1};
  return system_sizes.at(status - exclusive);
}

MidiMessage message(unsigned status, unsigned first, unsigned second)
{
  const unsigned least = (status & 0xF0U) == note_on ? 1 : 0;
  MidiMessage bytes{static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                    static_cast<std::uint8_t>(std::max(second, least))};
  bytes.resize(message_size(status));
  return bytes;
}

MidiMessage exclusive_message(std::size_t data_size, std::uint8_t data)
{
  MidiMessage bytes(data_size + 2, data);
  bytes.front() = exclusive;
  bytes.back() = end_of_exclusive;
  return bytes;
}

} // namespace

bool is_valid_midi(std::span<const std::uint8_t> bytes)
{
  if (bytes.empty() || bytes.front() < 0x80) {
    return false;
  }
  const bool is_exclusive = bytes.front() == exclusive;
  if (is_exclusive ? bytes.size() < 3 || bytes.back() != end_of_exclusive
                   : bytes.size() != message_size(bytes.front())) {
    return false;
  }
  const auto data = bytes.subspan(1, bytes.size() - (is_exclusive ? 2 : 1));
  const bool is_silent_note_on = (bytes.front() & 0xF0U) == note_on && bytes.back() == 0;
  return !is_silent_note_on && std::all_of(data.begin(), data.end(), [](std::uint8_t byte) { return byte < 0x80; });
}

std::vector<MidiMessage> every_kind_of_midi()
{
  std::vector<MidiMessage> messages;
  for (unsigned status = 0x80; status <= 0xFF; ++status) {
    const bool is_wanted = status >= exclusive || (status & 0x0FU) == 0 || (status & 0x0FU) == 15;
    for (const unsigned data : {0U, 127U}) {
      if (is_wanted && message_size(status) > 0) {
        messages.push_back(message(status, data, data));
      }
    }
  }
  for (unsigned number = 0; number < 128; ++number) {
    messages.push_back(message(controller, number, 0));
    messages.push_back(message(controller, number, 127));
  }
  // Some plugins understand these two: General MIDI on, and the master volume.
  messages.push_back({exclusive, 0x7E, 0x7F, 0x09, 0x01, end_of_exclusive});
  messages.push_back({exclusive, 0x7F, 0x7F, 0x04, 0x01, 0x00, 0x40, end_of_exclusive});
  for (const std::size_t size : {1U, 30U, 300U, 2000U}) {
    messages.push_back(exclusive_message(size, 0x7D));
  }
  return messages;
}

MidiMessage random_midi(Random& random)
{
  const unsigned channel = random.one_in(3) ? random.below(16) : 0;
  const unsigned status =
    random.one_in(8) ? exclusive + random.below(16)
                     : (random.one_in(2) ? 0x80 + 16 * random.below(7) : (random.one_in(3) ? 0x80 : note_on)) + channel;
  if (message_size(status) == 0) {
    const std::size_t size = 1 + random.below(200);
    return exclusive_message(size, static_cast<std::uint8_t>(random.below(128)));
  }
  const unsigned first = random.below(128);
  return message(status, first, random.below(128));
}

} // namespace lv2check
