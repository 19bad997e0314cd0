#pragma once

#include "validator/findings/comparison.hpp"
#include "validator/findings/findings.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/observation.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <span>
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

/// A plugin has to repeat itself this much more closely than two renders have to differ.
constexpr float repeatability = 10;

/// The frames that a finding keeps of a difference: a twentieth of a second at 48 kHz.
constexpr std::uint32_t clip_frames = 2400;

/// A port's samples, and then those of the other one of its stereo pair.
Sound sound_of(const Plugin& plugin, const Render& render, const Port& port, std::uint32_t rate);

/// Gives a finding the two sounds, the size of their difference, its start and a clip of it.
void measure_difference(const Port& port, Sound subject, Sound reference, Draft& draft);

/// Adds the size and the start of its difference, if it has one, to the message of a finding.
void tell_size_of_difference(Draft& draft);

/// The main audio ports that were captured.
std::vector<const Port*> audio_ports(const Plugin& plugin, const Render& render, Direction direction);

/// The latency port, and what it said last.
std::pair<const Port*, float> reported_latency(const Plugin& plugin, const Render& render);

} // namespace lv2check
