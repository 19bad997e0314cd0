#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <array>
#include <string>
#include <string_view>

namespace lv2check {

/// In the order of the Signal enumeration.
constexpr std::array<std::string_view, 7> signal_names{"tone", "silence",    "noise",    "impulses",
                                                       "dc",   "full-scale", "denormals"};

/// The steps up to and including `last_step` in one line. The middle of a long script is left out.
std::string describe_steps(const Plugin& plugin, const Script& script, std::uint32_t last_step);

/// "90 3c 64"
std::string hex_bytes(const std::vector<std::uint8_t>& bytes);

} // namespace lv2check
