#include "validator/engine/work.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"

namespace lv2check {
namespace {

void add_failures(const Work& work, Report& report)
{
  for (const std::string& failure : work.failures) {
    if (!contains(report.failures, failure)) {
      report.failures.push_back(failure);
    }
  }
}

PluginReport report_on(const PluginWork& work, const Bundle& bundle, bool is_strict)
{
  PluginReport report{work.plugin->uri, work.plugin->name, Status::pass, work.findings.merged(), work.findings.skips()};
  // The error that keeps a description from being read is the bundle's, but no host can load the plugin either.
  const bool is_unreadable = !bundle.is_whole(work.plugin->resource.term()) && !bundle.turtle_errors.empty();
  if (is_unreadable || fails_gate(report.findings, is_strict)) {
    report.status = Status::fail;
  } else if (work.findings.is_incomplete()) {
    report.status = Status::incomplete;
  }
  return report;
}

} // namespace

void Work::attempt(std::string_view check, const std::function<void()>& action)
{
  try {
    action();
  } catch (const Failure& failure) {
    failures.emplace_back(failure.what());
    findings.give_up(std::string{check}, failure.what());
  }
}

void add_to_report(const BundleWork& work, Report& report)
{
  add_failures(work, report);
  BundleReport& bundle =
    report.bundles.emplace_back(BundleReport{work.target.path, work.findings.merged(), work.findings.skips()});
  for (const PluginWork& plugin : work.plugins) {
    add_failures(plugin, report);
    bundle.plugins.push_back(report_on(plugin, *work.bundle, report.is_strict));
  }
}

} // namespace lv2check
