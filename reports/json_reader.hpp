#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

/// The inverse of `json_report`. Throws Failure, naming the field, for anything else.
Report read_json_report(std::string_view document);

} // namespace lv2check
