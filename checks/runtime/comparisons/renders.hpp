#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/observation.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace lv2check {

/// The samples that were captured, by port.
using Render = std::map<std::uint32_t, std::vector<float>>;

Render read_render(const Outcome& outcome, std::uint32_t first_step = 0);

/// The first port on which two renders differ by more than -80 dB and more than -60 dB of its peak.
///
/// `strictness` divides those tolerances. Samples that the plugin left unwritten are not compared.
std::optional<std::uint32_t> find_difference(const Render& left, const Render& right, float strictness = 1);

/// The main audio ports that were captured.
std::vector<const Port*> audio_ports(const Plugin& plugin, const Render& render, Direction direction);

/// The latency port, and what it said last.
std::pair<const Port*, float> reported_latency(const Plugin& plugin, const Render& render);

} // namespace lv2check
