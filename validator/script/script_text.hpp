#pragma once

#include "validator/base/containers.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <array>
#include <string>
#include <string_view>

namespace lv2check {

// Each in the order of its enumeration.
constexpr std::array<std::string_view, 7> signal_names{"tone", "silence",    "noise",    "impulses",
                                                       "dc",   "full-scale", "denormals"};

constexpr std::array<std::string_view, 5> worker_names{"after-run", "at-once", "threaded", "delayed", "full"};
constexpr std::array<std::string_view, 3> sample_file_names{"wav", "empty", "missing"};
constexpr std::array<std::string_view, 6> buffer_type_names{"none", "audio", "control", "cv", "sequence", "event"};

/// The steps up to and including `last_step` in one line. The middle of a long script is left out.
std::string describe_steps(const Plugin& plugin, const Script& script, std::uint32_t last_step);

/// "90 3c 64"
std::string hex_bytes(const std::vector<std::uint8_t>& bytes);

} // namespace lv2check
