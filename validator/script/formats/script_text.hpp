#pragma once

#include "validator/base/containers.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace lv2check {

std::string describe_step(const Plugin& plugin, const HostSetup& host, const Step& step);

/// The steps up to and including `last_step` in one line. The middle of a long script is left out.
std::string describe_steps(const Plugin& plugin, const Script& script, std::uint32_t last_step);

/// "90 3c 64"
std::string hex_bytes(const std::vector<std::uint8_t>& bytes);

} // namespace lv2check
