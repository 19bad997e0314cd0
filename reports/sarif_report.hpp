#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

/// SARIF 2.1.0. Paths inside the working folder are relative to %SRCROOT%.
std::string sarif_report(const Report& report, const std::string& working_folder);

} // namespace lv2check
