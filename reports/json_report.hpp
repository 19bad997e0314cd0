#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

constexpr int report_format_version = 1;

/// The report as report.schema.json describes it.
std::string json_report(const Report& report);

std::string json_rules(const std::vector<const Rule*>& rules);

} // namespace lv2check
