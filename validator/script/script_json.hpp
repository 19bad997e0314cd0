#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <string>
#include <string_view>

namespace lv2check {

constexpr int reproducer_format_version = 1;

/// A reproducer document. Ports go by symbol, so that it outlives a change of indices.
std::string reproducer_json(const std::string& bundle_path, const Plugin& plugin, std::string_view rule,
                            const Script& script);

} // namespace lv2check
