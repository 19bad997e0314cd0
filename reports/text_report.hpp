#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

struct TextStyle {
  bool has_colour = false;
  bool is_verbose = false; ///< Shows notes, and every location and frame.
  bool shows_hosts = false;
  std::string json_file{}; ///< A file that holds the reproducers, if there is one.
  std::string sysroot{};   ///< Further commands need it too.
};

/// The report as a compiler would write it. The last line is the verdict.
std::string text_report(const Report& report, const TextStyle& style);

/// One finding of that report, without colour. No line of it starts with a plugin's text.
std::string finding_text(const PlacedFinding& placed);

/// The lines that follow the findings: skips, unused suppressions and the verdict.
std::string closing_text(const Report& report);

} // namespace lv2check
