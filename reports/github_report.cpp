#include "reports/github_report.hpp"

#include "reports/text_report.hpp"
#include "reports/wording.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"

#include <fmt/format.h>

namespace lv2check {
namespace {

std::string_view command_for(Severity value)
{
  switch (value) {
  case Severity::note: return "notice";
  case Severity::warning: return "warning";
  case Severity::error: break;
  }
  return "error";
}

std::string escape_command(std::string_view text, std::string_view special)
{
  std::string escaped;
  for (const char letter : text) {
    escaped += has_substring(special, {&letter, 1}) ? fmt::format("%{:02X}", int{letter}) : std::string(1, letter);
  }
  return escaped;
}

std::string command_data(std::string_view text)
{
  return escape_command(text, "%\r\n");
}

std::string command_property(std::string_view text)
{
  return escape_command(inert(text), "%:,");
}

} // namespace

std::string github_report(const Report& report, const std::string& working_folder, bool shows_notes)
{
  std::string text;
  for (const PlacedFinding& placed : all_findings(report)) {
    const Finding& finding = placed.finding;
    if (finding.suppression || (finding.severity == Severity::note && !shows_notes)) {
      continue;
    }
    const FilePosition position = best_position(placed, working_folder);
    text += fmt::format("::{} file={},line={}{},title={}::{}\n", command_for(finding.severity),
                        command_property(position.path), position.line,
                        position.column > 0 ? fmt::format(",col={}", position.column) : "",
                        command_property("lv2check " + finding.rule), command_data(finding_text(placed)));
  }
  for (const std::string& entry : report.unused_suppressions) {
    text += fmt::format("::warning title=lv2check::a suppression matches nothing: {}\n", command_data(inert(entry)));
  }
  for (const std::string& failure : report.failures) {
    text += fmt::format("::error title=lv2check::{}\n", command_data(inert(failure)));
  }
  return text + closing_text(report);
}

} // namespace lv2check
