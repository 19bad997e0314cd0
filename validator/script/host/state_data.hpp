#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/job.hpp"

#include <optional>

namespace lv2check {

bool has_default_state(const Plugin& plugin);

/// The state:state of a plugin or preset as atoms, converted by sratom as in every lilv host. `uris` grows by the URIs
/// that it needs, whose URIDs count from 1.
///
/// Empty if its blank nodes form a cycle, or nest or repeat beyond all reason, which sratom would not survive.
std::optional<State> read_state(const Resource& owner, std::vector<std::string>& uris);

} // namespace lv2check
