#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

/// A test suite for each bundle, with a case for the bundle itself and one for each plugin.
std::string junit_report(const Report& report);

} // namespace lv2check
