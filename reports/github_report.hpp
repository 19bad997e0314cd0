#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

/// An annotation for each finding that counts, in GitHub's workflow commands, and then the verdict.
std::string github_report(const Report& report, const std::string& working_folder, bool shows_notes);

} // namespace lv2check
