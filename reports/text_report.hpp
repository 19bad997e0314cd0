#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

struct TextStyle {
  bool has_colour = false;
  bool is_verbose = false; ///< Shows notes, and every location and frame.
};

/// The report as a compiler would write it. The last line is the verdict.
std::string text_report(const Report& report, const TextStyle& style);

} // namespace lv2check
