#include "validator/gate/gate.hpp"

#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/gate/baseline.hpp"
#include "validator/gate/leftovers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <set>
#include <tuple>
#include <utility>

namespace lv2check {
namespace {

/// Of the settings that match, the command line's come first, and then the one that spells out most of the id.
const RuleSetting* setting_for(const std::vector<RuleSetting>& settings, const std::string& rule)
{
  const auto rank = [&](const RuleSetting& setting) {
    return std::tuple{matches_glob(setting.glob, rule), setting.is_from_command_line, setting.glob == rule,
                      setting.glob.size(), setting.severity};
  };
  const auto best = std::max_element(settings.begin(), settings.end(),
                                     [&](const auto& left, const auto& right) { return rank(left) < rank(right); });
  return best != settings.end() && matches_glob(best->glob, rule) ? &*best : nullptr;
}

/// What excuses a former rule still does, unless a setting names the present one. What raises it does not.
const RuleSetting* setting_for(const std::vector<RuleSetting>& settings, const Finding& finding)
{
  const RuleSetting* own = setting_for(settings, finding.rule);
  const RuleSetting* former = finding.former_rule.empty() ? nullptr : setting_for(settings, finding.former_rule);
  if (former == nullptr || former->severity >= finding.severity) {
    return own;
  }
  return own != nullptr && (own->glob == finding.rule || own->is_from_command_line) ? own : former;
}

bool matches_frame(const std::string& glob, const Frame& frame)
{
  return matches_glob(glob, frame.function) || matches_glob(glob, frame.file) ||
         matches_glob(glob, std::string{file_name(frame.file)}) ||
         matches_glob(glob, std::string{file_name(frame.module)});
}

/// In all but the port.
bool matches_entry(const SuppressionEntry& entry, const Finding& finding, const std::string& plugin)
{
  const bool has_former_rule = !finding.former_rule.empty() && matches_glob(entry.rule, finding.former_rule);
  return (entry.rule.empty() || matches_glob(entry.rule, finding.rule) || has_former_rule) &&
         (entry.plugin.empty() || (!plugin.empty() && matches_glob(entry.plugin, plugin))) &&
         (entry.frame.empty() || std::any_of(finding.stack.begin(), finding.stack.end(),
                                             [&](const Frame& frame) { return matches_frame(entry.frame, frame); }));
}

std::string describe_entry(const SuppressionEntry& entry)
{
  std::vector<std::string> parts;
  for (const auto& [key, glob] :
       {std::pair{"rule", entry.rule}, {"plugin", entry.plugin}, {"port", entry.port}, {"frame", entry.frame}}) {
    if (!glob.empty()) {
      parts.push_back(fmt::format("{} = \"{}\"", key, glob));
    }
  }
  return fmt::format("{}: {}", entry.position, join(parts, ", "));
}

/// Suppresses the places of a finding that are covered.
void suppress_places(std::vector<Finding>& findings, std::size_t index, const Suppression& suppression,
                     const std::function<bool(const Location&)>& is_covered)
{
  std::vector<Location> covered;
  std::vector<Location> others;
  bool is_first_covered = false;
  for (const Location& location : findings[index].locations) {
    (is_covered(location) ? covered : others).push_back(location);
    is_first_covered = is_first_covered || (others.empty() && !covered.empty());
  }
  if (covered.empty() || others.empty()) {
    findings[index].suppression = covered.empty() ? std::nullopt : std::optional{suppression};
    return;
  }
  Finding& part = findings.emplace_back(Finding{findings[index]});
  part.suppression = suppression;
  part.locations = std::move(covered);
  findings[index].locations = std::move(others);
  // The message is about the first place, and each further one has its own as its label.
  Finding& headless = is_first_covered ? findings[index] : part;
  headless.message = std::exchange(headless.locations.front().label, {});
}

class Gate {
public:
  Gate(const Config& config, const Report* baseline) : config_{config}, baseline_{baseline} {}

  void apply(std::vector<Finding>& findings, std::vector<Skip>& skips, const std::string& plugin)
  {
    for (std::size_t index = 0, count = findings.size(); index < count; ++index) {
      apply_rule_setting(findings[index]);
      for (const SuppressionEntry& entry : config_.suppressions) {
        apply_entry(entry, findings, index, plugin);
      }
    }
    apply_baseline(findings, skips, plugin);
    for (Finding& finding : findings) {
      if (config_.excuses_frameworks && !finding.framework.empty() && !finding.suppression) {
        finding.suppression = {Suppression::By::framework,
                               fmt::format("it is {}'s, and excuse_frameworks is on", finding.framework)};
      }
    }
    std::stable_sort(findings.begin(), findings.end(), is_read_before);
  }

  bool has_used(const SuppressionEntry& entry) const { return used_.contains(&entry); }
  const Baseline& baseline() const { return baseline_; }

private:
  void apply_rule_setting(Finding& finding) const
  {
    const RuleSetting* setting = setting_for(config_.rules, finding);
    if (setting != nullptr && setting->severity) {
      finding.severity = *setting->severity;
    } else if (setting != nullptr) {
      finding.suppression = {Suppression::By::rule, "turned off by " + setting->origin};
    }
  }

  void apply_entry(const SuppressionEntry& entry, std::vector<Finding>& findings, std::size_t index,
                   const std::string& plugin)
  {
    const auto is_on_port = [&](const Location& location) {
      return !location.port.empty() && matches_glob(entry.port, location.port);
    };
    Finding& finding = findings[index];
    if (!matches_entry(entry, finding, plugin) ||
        (!entry.port.empty() && std::none_of(finding.locations.begin(), finding.locations.end(), is_on_port))) {
      return;
    }
    used_.insert(&entry);
    if (!finding.suppression && entry.port.empty()) {
      finding.suppression = {Suppression::By::entry, entry.reason};
    } else if (!finding.suppression) {
      suppress_places(findings, index, {Suppression::By::entry, entry.reason}, is_on_port);
    }
  }

  void apply_baseline(std::vector<Finding>& findings, std::vector<Skip>& skips, const std::string& plugin)
  {
    const Suppression old{Suppression::By::baseline, "it is in the baseline"};
    std::vector<Finding*> whole;
    for (std::size_t index = 0, count = findings.size(); index < count; ++index) {
      if (!findings[index].suppression && counts_by_place(findings[index])) {
        std::vector<bool> is_known = baseline_.take_places(findings[index]);
        suppress_places(findings, index, old, [&, next = std::size_t{0}](const Location& /*location*/) mutable -> bool {
          return is_known[next++];
        });
      }
    }
    for (Finding& finding : findings) {
      if (!finding.suppression && !counts_by_place(finding)) {
        whole.push_back(&finding);
      }
    }
    const Baseline::Matches matches = baseline_.take(whole, plugin);
    for (Finding* finding : matches.known) {
      finding->suppression = old;
    }
    if (matches.went_by_counts) {
      skips.push_back(
        {"baseline", "with no debug information, findings were matched by their counts; -g would do better"});
    }
  }

  const Config& config_;
  Baseline baseline_;
  std::set<const SuppressionEntry*> used_;
};

} // namespace

Leftovers apply_gate(const Config& config, const Report* baseline, Report& report)
{
  Gate gate{config, baseline};
  for (BundleReport& bundle : report.bundles) {
    gate.apply(bundle.findings, bundle.skipped, "");
    for (PluginReport& plugin : bundle.plugins) {
      gate.apply(plugin.findings, plugin.skipped, plugin.uri);
    }
  }
  settle_statuses(report);

  Leftovers leftovers;
  for (std::size_t index = 0; index < config.suppressions.size(); ++index) {
    if (!gate.has_used(config.suppressions[index])) {
      leftovers.unused_suppressions.push_back(index);
      report.unused_suppressions.push_back(describe_entry(config.suppressions[index]));
    }
  }
  if (baseline != nullptr) {
    TrimmedBaseline trimmed = trim_baseline(*baseline, gate.baseline(), report);
    report.unused_baseline_entries = std::move(trimmed.dropped);
    leftovers.needed_baseline = std::move(trimmed.rest);
  }
  return leftovers;
}

} // namespace lv2check
