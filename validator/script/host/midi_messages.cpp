#include "validator/script/host/midi_messages.hpp"

#include "validator/protocol/midi.hpp"

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

using midi::controller;
using midi::end_of_exclusive;
using midi::exclusive;
using midi::message_size;
using midi::note_on;

MidiMessage exclusive_message(std::size_t data_size, std::uint8_t data)
{
  MidiMessage bytes(data_size + 2, data);
  bytes.front() = exclusive;
  bytes.back() = end_of_exclusive;
  return bytes;
}

} // namespace

MidiMessage short_message(unsigned status, unsigned first, unsigned second)
{
  const unsigned least = (status & 0xF0U) == note_on ? 1 : 0;
  const std::array bytes{static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                         static_cast<std::uint8_t>(std::max(second, least))};
  return {bytes.begin(), bytes.begin() + std::min(bytes.size(), message_size(status))};
}

bool is_valid_midi(std::span<const std::uint8_t> bytes)
{
  // Plugins may well count on System Exclusive naming a manufacturer.
  return midi::find_flaw(bytes) == midi::Flaw::none && (bytes.front() != exclusive || bytes.size() >= 3);
}

std::vector<MidiMessage> every_kind_of_midi()
{
  std::vector<MidiMessage> messages;
  for (unsigned status = 0x80; status <= 0xFF; ++status) {
    const bool is_wanted = status >= exclusive || (status & 0x0FU) == 0 || (status & 0x0FU) == 15;
    for (const unsigned data : {0U, 127U}) {
      if (is_wanted && message_size(status) > 0) {
        messages.push_back(short_message(status, data, data));
      }
    }
  }
  for (unsigned number = 0; number < 128; ++number) {
    messages.push_back(short_message(controller, number, 0));
    messages.push_back(short_message(controller, number, 127));
  }
  // Some plugins understand these two: General MIDI on, and the master volume.
  messages.push_back({exclusive, 0x7E, 0x7F, 0x09, 0x01, end_of_exclusive});
  messages.push_back({exclusive, 0x7F, 0x7F, 0x04, 0x01, 0x00, 0x40, end_of_exclusive});
  for (const std::size_t size : {1U, 30U, 300U, 2000U}) {
    messages.push_back(exclusive_message(size, 0x7D));
  }
  return messages;
}

} // namespace lv2check
