#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <cstdint>
#include <optional>
#include <string>

namespace lv2check {

/// The longest block that a script may announce.
constexpr std::uint32_t block_length_limit = 1U << 16U;

/// The first way in which a script breaks the specification's rules for hosts, if there is one.
std::optional<std::string> find_violation(const Plugin& plugin, const Script& script);

bool allows_block(const HostSetup& host, std::uint32_t frames);

/// The script under a host with another longest block. Its runs and events are made to fit, and last about as long.
Script with_block_limit(Script script, std::uint32_t max_block);

/// Adds whatever calls it takes to deactivate and clean up.
Script finished(Script script);

/// The script up to and including one step, finished.
Script cut_after(Script script, std::uint32_t step);

/// The number of steps before those that only close the instances again.
std::size_t open_length(const Script& script);

/// How often the script calls run() with nothing else going on.
std::uint64_t count_runs(const Script& script);

} // namespace lv2check
