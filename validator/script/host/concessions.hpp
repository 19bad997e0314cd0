#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <optional>
#include <string>
#include <vector>

namespace lv2check {

/// A change to the usual host, for a plugin that refuses that.
struct Concession {
  std::optional<std::uint32_t> sample_rate{};
  std::optional<std::uint32_t> block_length{};
  std::vector<std::string> features{};
};

/// All that are worth trying, the smallest first.
std::vector<Concession> concessions(const Plugin& plugin);

/// The script under a host that makes the concession. It may no longer be legal.
Script with_concession(Script script, const Concession& concession);

/// "44100 Hz and blocks of up to 512 frames"
std::string describe(const Concession& concession);

} // namespace lv2check
