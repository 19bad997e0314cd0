#pragma once

#include "validator/sound/ear.hpp"

#include <optional>
#include <string>
#include <string_view>

// The ways in which a sound can follow the sample rate. Each speaks only if its measure moves by a ratio of rates.
namespace lv2check {

struct RateChange {
  std::string_view kind;
  std::string words; ///< Has both rates in it.
  std::optional<Gap> gap{};
};

/// `tone` is what to call the sound, such as "A4".
std::optional<RateChange> change_of_pitch(Track subject, Track reference, const Cell& cell, std::string_view tone);
std::optional<RateChange> change_of_modulation(Track subject, Track reference);
std::optional<RateChange> change_of_attack(Track subject, Track reference);
std::optional<RateChange> change_of_decay(Track subject, Track reference);
std::optional<RateChange> change_of_echo(Track subject, Track reference);
/// For a plugin that puts out nothing but the echo. The tracks start with the burst.
std::optional<RateChange> change_of_delay(Track subject, Track reference);
/// For the steady chord.
std::optional<RateChange> change_of_response(Track subject, Track reference);

} // namespace lv2check
