#include "validator/findings/report.hpp"

#include <algorithm>

namespace lv2check {
namespace {

void count(const std::vector<Finding>& findings, Summary& summary)
{
  for (const Finding& finding : findings) {
    switch (finding.severity) {
    case Severity::error: ++summary.errors; break;
    case Severity::warning: ++summary.warnings; break;
    case Severity::note: ++summary.notes; break;
    }
  }
}

} // namespace

std::string_view status_name(Status status)
{
  switch (status) {
  case Status::pass: return "pass";
  case Status::fail: return "fail";
  case Status::incomplete: break;
  }
  return "incomplete";
}

Summary summarise(const Report& report)
{
  Summary summary;
  for (const BundleReport& bundle : report.bundles) {
    count(bundle.findings, summary);
    for (const PluginReport& plugin : bundle.plugins) {
      count(plugin.findings, summary);
      ++summary.plugins;
      summary.incomplete += plugin.status == Status::incomplete ? 1 : 0;
    }
  }
  return summary;
}

bool fails_gate(const std::vector<Finding>& findings, bool is_strict)
{
  const Severity threshold = is_strict ? Severity::warning : Severity::error;
  return std::any_of(findings.begin(), findings.end(),
                     [&](const Finding& finding) { return finding.severity >= threshold; });
}

ExitStatus exit_status(const Report& report)
{
  if (!report.failures.empty()) {
    return ExitStatus::could_not_check;
  }
  const Summary summary = summarise(report);
  return summary.errors > 0 || (report.is_strict && summary.warnings > 0) ||
             (report.fails_on_notes && summary.notes > 0)
           ? ExitStatus::failed
           : ExitStatus::passed;
}

std::string_view tool_version()
{
  return LV2CHECK_VERSION;
}

} // namespace lv2check
