#include "validator/gate/leftovers.hpp"

#include "validator/base/files.hpp"
#include "validator/base/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

namespace lv2check {
namespace {

/// Whether a run would have shown a finding of an earlier one, if the fault were still there.
bool was_looked_for(const Finding& finding, const Report& old, const Report& report)
{
  // Only `diff` has these rules, and it has no others, nor any hosts.
  if (finding.rule.starts_with("compat/") != report.hosts.empty() || (report.is_static && !old.is_static)) {
    return false;
  }
  if (has_trait(finding.rule, Trait::needs_record)) {
    return std::ranges::any_of(report.bundles, [](const BundleReport& bundle) {
      return std::ranges::any_of(bundle.plugins, [](const PluginReport& plugin) { return plugin.sound.has_value(); });
    });
  }
  if (has_trait(finding.rule, Trait::needs_clock) ||
      (has_trait(finding.rule, Trait::needs_target) && report.targets != old.targets)) {
    return false;
  }
  if (!finding.reproducer) {
    return true;
  }
  const bool needs_an_option = finding.reproducer->json.find(R"("method":"ui)") != std::string::npos ||
                               finding.reproducer->json.find(R"("method":"valgrind")") != std::string::npos;
  return !finding.is_intermittent && !needs_an_option && report.seed == old.seed &&
         value_named<Level>(report.level) >= value_named<Level>(old.level);
}

class Trimmer {
public:
  Trimmer(const Report& old, const Baseline& matched, const Report& report)
    : old_{old}, matched_{matched}, report_{report}
  {}

  std::vector<Finding> rest_of(const std::vector<Finding>& findings, const std::string& subject)
  {
    std::vector<Finding> rest;
    for (const Finding& finding : findings) {
      if (!was_looked_for(finding, old_, report_) || matched_.has_used(finding)) {
        rest.push_back(finding);
      } else if (counts_by_place(finding)) {
        keep_used_places(finding, subject, rest);
      } else {
        list(finding, subject, finding.message);
      }
    }
    return rest;
  }

  std::vector<std::string> dropped;

private:
  void list(const Finding& finding, const std::string& subject, const std::string& message)
  {
    if (finding.severity != Severity::note &&
        (!finding.suppression || finding.suppression->by == Suppression::By::baseline)) {
      dropped.push_back(fmt::format("{}[{}]: {}: {}", name_of(finding.severity), finding.rule, subject, message));
    }
  }

  /// The message is about the first place, and each further one has its own as its label.
  void keep_used_places(const Finding& finding, const std::string& subject, std::vector<Finding>& rest)
  {
    Finding part = finding;
    part.locations.clear();
    for (const Location& location : finding.locations) {
      const std::string& message = &location == &finding.locations.front() ? finding.message : location.label;
      if (!matched_.has_used(location)) {
        list(finding, subject, message);
        continue;
      }
      if (part.locations.empty()) {
        part.message = message;
      }
      part.locations.push_back(location);
    }
    if (!part.locations.empty()) {
      rest.push_back(std::move(part));
    }
  }

  const Report& old_;
  const Baseline& matched_;
  const Report& report_;
};

} // namespace

TrimmedBaseline trim_baseline(const Report& old, const Baseline& matched, const Report& report)
{
  std::set<std::string> bundles;
  std::set<std::string> plugins;
  for (const BundleReport& bundle : report.bundles) {
    // One shard has a bundle's own findings, and no shard can tell that it is the one.
    if (!report.shard) {
      bundles.emplace(file_name(absolute_path(bundle.path)));
    }
    for (const PluginReport& plugin : bundle.plugins) {
      if (!plugin.is_incomplete && !plugin.is_unreadable) {
        plugins.insert(plugin.uri);
      }
    }
  }

  Trimmer trimmer{old, matched, report};
  Report rest = old;
  for (std::size_t index = 0; index < old.bundles.size() && report.failures.empty(); ++index) {
    const BundleReport& bundle = old.bundles[index];
    const std::string name{file_name(absolute_path(bundle.path))};
    if (bundles.contains(name)) {
      rest.bundles[index].findings = trimmer.rest_of(bundle.findings, name);
    }
    for (std::size_t position = 0; position < bundle.plugins.size(); ++position) {
      const PluginReport& plugin = bundle.plugins[position];
      if (plugins.contains(plugin.uri)) {
        rest.bundles[index].plugins[position].findings =
          trimmer.rest_of(plugin.findings, fmt::format("<{}>", plugin.uri));
      }
    }
  }
  std::sort(trimmer.dropped.begin(), trimmer.dropped.end());
  return {std::move(rest), std::move(trimmer.dropped)};
}

} // namespace lv2check
