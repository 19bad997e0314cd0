#pragma once

#include "validator/findings/finding.hpp"

#include <string>

namespace lv2check {

/// The output, what was expected and their difference, each drawn and with a player. "" if there is no clip.
std::string waveforms_html(const SoundDifference& sound);

} // namespace lv2check
