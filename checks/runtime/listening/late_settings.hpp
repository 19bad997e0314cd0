#pragma once

#include "validator/script/situation.hpp"

#include <string>
#include <vector>

// Scripts that make their settings in silence after the first run, wait, and only then play a sound in one last step.
namespace lv2check {

/// Each list of `moves` is made in a block of its own.
Script setting_late(const Plugin& plugin, const Situation& start, const std::vector<std::vector<Step>>& moves);

/// What a script sets after its first run, each once: the symbols of controls, the URIs of parameters, and "state".
std::vector<std::string> late_knobs(const Plugin& plugin, const Script& script);

/// Those settings themselves, as they are in the end.
std::vector<Step> late_settings(const Plugin& plugin, const Script& script);

/// The script with these knobs at their final values from the start.
Script set_from_the_start(const Plugin& plugin, const Script& script, const std::vector<std::string>& knobs);

/// The script with so many spans for waiting, and for listening.
Script with_wait(Script script, std::uint32_t spans_of_waiting, std::uint32_t spans_of_listening);

/// The script with that many more blocks before its first late setting.
Script with_later_start(Script script, std::uint32_t blocks);

/// The knob of a `Restore`, and of all that it undoes.
constexpr std::string_view state_knob = "state";

} // namespace lv2check
