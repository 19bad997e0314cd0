#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

/// A job summary that stays under GitHub's limit of 1 MiB. The last line is the verdict.
std::string markdown_report(const Report& report);

} // namespace lv2check
