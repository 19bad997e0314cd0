#pragma once

#include "validator/findings/report.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <vector>

namespace lv2check {

/// One for each host profile, from the plugin's data and its findings.
std::vector<Prediction> predict(const Plugin& plugin, const PluginReport& report);

/// The habits that a host needs in order to play a script. Empty too if it takes something that no profile tells of.
std::vector<Habit> habits_in(const Plugin& plugin, const Script& script);

} // namespace lv2check
