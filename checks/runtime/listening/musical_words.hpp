#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/steps.hpp"
#include "validator/sound/ear.hpp"

#include <string>
#include <vector>

// Numbers as a musician would say them.
namespace lv2check {

/// "479 Hz", "44.1 kHz".
std::string hertz_text(double frequency);
/// "62 ms", "1.5 s".
std::string time_text(double seconds);
/// "A4".
std::string note_name(unsigned key);

/// "is silent", "is 6 dB louder around 1 kHz".
std::string gap_text(const Gap& gap);

/// "\"mode\" at 2 and \"mix\" at 0.5", of the first few of the controls and parameters that the steps set.
std::string settings_text(const Plugin& plugin, const std::vector<Step>& steps);

} // namespace lv2check
