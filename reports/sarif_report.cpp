#include "reports/sarif_report.hpp"

#include "reports/json_writing.hpp"
#include "reports/wording.hpp"

#include <map>

namespace lv2check {
namespace {

/// In SARIF's text, brackets make a link and braces a placeholder.
Json sarif_message(std::string_view text)
{
  std::string escaped;
  for (const char letter : inert(text)) {
    escaped +=
      letter == '{' || letter == '}' ? std::string(1, letter) : (has_substring("[]\\", {&letter, 1}) ? "\\" : "");
    escaped += letter;
  }
  return {{"text", escaped}};
}

Json sarif_location(const FilePosition& position)
{
  Json artifact{{"uri", (position.path.starts_with('/') ? "file://" : "") + percent_encoded(position.path)}};
  if (!position.path.starts_with('/')) {
    artifact["uriBaseId"] = "%SRCROOT%";
  }
  Json region{{"startLine", position.line}};
  if (position.column > 0) {
    region["startColumn"] = position.column;
  }
  return {{"physicalLocation", {{"artifactLocation", artifact}, {"region", region}}}};
}

Json sarif_frame(const Frame& frame)
{
  Json location = frame.file.empty() || frame.line == 0 ? Json::object() : sarif_location({frame.file, frame.line});
  location["message"] = sarif_message(frame_text(frame));
  return {{"location", location}, {"module", inert(frame.module)}};
}

Json sarif_rule(const std::string& id)
{
  Json json{{"id", id}};
  if (const Rule* rule = find_rule(id)) {
    json.update({{"shortDescription", sarif_message(rule->summary)},
                 {"fullDescription", sarif_message(trimmed(fmt::format("{}. {}", rule->summary, rule->details)))},
                 {"help", sarif_message(rule->help)},
                 {"helpUri", rule->spec},
                 {"defaultConfiguration", {{"level", name_of(rule->severity)}}}});
  }
  return json;
}

Json sarif_result(const PlacedFinding& placed, std::size_t rule_index, const std::string& working_folder)
{
  const Finding& finding = placed.finding;
  const std::string calls = finding.reproducer ? ", after " + finding.reproducer->summary : "";
  Json json{{"ruleId", finding.rule},
            {"ruleIndex", rule_index},
            {"level", name_of(finding.severity)},
            {"message", sarif_message(fmt::format("{}{}. Help: {}.", headline(placed), calls, finding.help))},
            {"locations", Json::array({sarif_location(best_position(placed, working_folder))})},
            {"partialFingerprints", {{"lv2check/v1", finding.identity.fingerprint_v1}}}};
  if (!finding.identity.kind.empty()) {
    json["partialFingerprints"]["lv2check/v2"] = finding.fingerprint;
  }
  for (std::size_t index = 1; index < finding.locations.size(); ++index) {
    Json related = sarif_location(position_of(placed.bundle, finding.locations[index], working_folder));
    related.update({{"id", index}, {"message", sarif_message(finding.locations[index].label)}});
    json["relatedLocations"].push_back(std::move(related));
  }
  if (!finding.stack.empty()) {
    json["stacks"].push_back({{"frames", array_of(finding.stack, sarif_frame)}});
  }
  return json;
}

Json sarif_invocation(const Report& report)
{
  Json notices = Json::array();
  const auto notify = [&](const char* level, const std::string& text) {
    notices.push_back({{"level", level}, {"message", sarif_message(text)}});
  };
  const auto notify_of_skips = [&](const std::string& subject, const std::vector<Skip>& skips) {
    for (const Skip& skip : skips) {
      notify("note", fmt::format("{}: skipped {}: {}", subject, skip.check, skip.reason));
    }
  };
  for (const std::string& failure : report.failures) {
    notify("error", failure);
  }
  for (const std::string& entry : report.unused_suppressions) {
    notify("warning", "a suppression matches nothing: " + entry);
  }
  for (const BundleReport& bundle : report.bundles) {
    notify_of_skips(bundle.path, bundle.skipped);
    for (const PluginReport& plugin : bundle.plugins) {
      notify_of_skips(plugin.uri, plugin.skipped);
    }
  }
  return {{"executionSuccessful", report.failures.empty()},
          {"exitCode", static_cast<int>(exit_status(report))},
          {"toolExecutionNotifications", notices}};
}

} // namespace

std::string sarif_report(const Report& report, const std::string& working_folder)
{
  std::map<std::string_view, std::size_t> rule_indices;
  Json rules = Json::array();
  Json results = Json::array();
  for (const PlacedFinding& placed : all_findings(report)) {
    // Code scanning ignores SARIF's suppressions, and closes the alerts that are no longer there.
    if (placed.finding.suppression) {
      continue;
    }
    const auto [entry, is_new] = rule_indices.try_emplace(placed.finding.rule, rules.size());
    if (is_new) {
      rules.push_back(sarif_rule(placed.finding.rule));
    }
    results.push_back(sarif_result(placed, entry->second, working_folder));
  }
  const Json run{{"tool", {{"driver", {{"name", "lv2check"}, {"version", report.version}, {"rules", rules}}}}},
                 {"invocations", Json::array({sarif_invocation(report)})},
                 {"columnKind", "unicodeCodePoints"},
                 {"results", results}};
  return serialise(
    {{"$schema", "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"},
     {"version", "2.1.0"},
     {"runs", Json::array({run})}});
}

} // namespace lv2check
