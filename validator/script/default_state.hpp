#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/job.hpp"

namespace lv2check {

bool has_default_state(const Plugin& plugin);

/// The plugin's state:state as atoms, converted by sratom as in every lilv host.
///
/// Empty if its blank nodes form a cycle, or nest or repeat beyond all reason, which sratom would not survive.
std::optional<State> read_default_state(const Plugin& plugin);

} // namespace lv2check
