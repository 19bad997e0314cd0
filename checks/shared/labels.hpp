#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/graph.hpp"

namespace lv2check {

/// Reports under `rule` unless the resource has an rdfs:label that is a string. Returns whether it has.
bool check_label(const Resource& resource, std::string_view owner, const Rule& rule, Findings& findings);

} // namespace lv2check
