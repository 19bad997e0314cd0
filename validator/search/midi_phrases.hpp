#pragma once

#include "validator/script/host/midi_messages.hpp"

#include <cstdint>
#include <vector>

namespace lv2check {

/// A few valid messages that mean something together: a registered parameter, a bank and program, a pedal over notes.
///
/// `constants` are numbers that the plugin is known to look for.
std::vector<MidiMessage> random_phrase(Random& random, const std::vector<std::int64_t>& constants);

/// A data byte: often a constant, or at an end of the range.
std::uint8_t random_data_byte(Random& random, const std::vector<std::int64_t>& constants);

} // namespace lv2check
