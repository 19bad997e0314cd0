#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <array>
#include <cstdint>

namespace lv2check {

/// The sample rates that musicians use, the most ordinary first.
inline constexpr std::array<std::uint32_t, 5> ordinary_rates{48000, 44100, 96000, 88200, 192000};

bool is_more_ordinary(std::uint32_t rate, std::uint32_t other);

/// The script under a host with another rate. A control that goes by the rate keeps its place in its range.
Script with_rate(const Plugin& plugin, Script script, std::uint32_t rate);

} // namespace lv2check
