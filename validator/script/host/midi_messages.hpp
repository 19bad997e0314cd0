#pragma once

#include "validator/script/random.hpp"

#include <cstdint>
#include <span>
#include <vector>

namespace lv2check {

using MidiMessage = std::vector<std::uint8_t>;

/// Whether the bytes are one whole message, in the form that the MIDI extension prescribes.
bool is_valid_midi(std::span<const std::uint8_t> bytes);

/// As many of the data bytes as the status takes. A note on gets a velocity of at least 1.
MidiMessage short_message(unsigned status, unsigned first, unsigned second);

/// Each kind of message with its smallest and largest data, every controller, and System Exclusive of several lengths.
std::vector<MidiMessage> every_kind_of_midi();

} // namespace lv2check
