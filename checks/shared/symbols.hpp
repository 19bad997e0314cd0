#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/graph.hpp"

namespace lv2check {

/// Reports under `rule` unless the resource has exactly one well-formed lv2:symbol. `owner` names it in messages.
///
/// Returns whether it has.
bool check_symbol(const Resource& resource, std::string_view owner, const Rule& rule, Findings& findings);

} // namespace lv2check
