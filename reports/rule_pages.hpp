#pragma once

#include "validator/findings/rule.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// A line for each rule.
std::string rule_list(const std::vector<const Rule*>& rules);

std::string rule_explanation(const Rule& rule);

/// The contents of docs/rules.md.
std::string rule_manual(const std::vector<const Rule*>& rules);

} // namespace lv2check
