#include "reports/json_report.hpp"

#include <nlohmann/json.hpp>

namespace lv2check {
namespace {

using Json = nlohmann::ordered_json;

/// ASCII only, so that no byte from a plugin can steer a terminal. Invalid UTF-8 becomes U+FFFD.
std::string serialise(const Json& json)
{
  return json.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
}

template<class Range, class Convert>
Json array_of(const Range& range, Convert convert)
{
  Json array = Json::array();
  for (const auto& element : range) {
    array.push_back(convert(element));
  }
  return array;
}

void set_if_known(Json& object, const char* key, const std::string& value)
{
  if (!value.empty()) {
    object[key] = value;
  }
}

Json location_json(const Location& location)
{
  Json json{{"file", location.file}, {"line", location.line}, {"column", location.column}};
  json["excerpt"] = Json::array({location.excerpt.before, location.excerpt.marked, location.excerpt.after});
  set_if_known(json, "label", location.label);
  return json;
}

Json frame_json(const Frame& frame)
{
  Json json = Json::object();
  set_if_known(json, "function", frame.function);
  if (!frame.file.empty()) {
    json["file"] = frame.file;
    json["line"] = frame.line;
  }
  json["module"] = frame.module;
  json["offset"] = frame.offset;
  return json;
}

Json finding_json(const Finding& finding)
{
  Json json{{"rule", finding.rule},
            {"severity", severity_name(finding.severity)},
            {"message", finding.message},
            {"help", finding.help}};
  if (!finding.locations.empty()) {
    json["location"] = location_json(finding.locations.front());
    json["locations"] = array_of(finding.locations, location_json);
  }
  if (!finding.stack.empty()) {
    json["stack"] = array_of(finding.stack, frame_json);
  }
  set_if_known(json, "output", finding.output);
  if (finding.is_intermittent) {
    json["intermittent"] = true;
  }
  if (finding.reproducer) {
    json["reproducer"] = Json::parse(finding.reproducer->json);
    json["reproducer"]["summary"] = finding.reproducer->summary;
    if (finding.is_intermittent) {
      json["reproducer"]["intermittent"] = true;
    }
  }
  return json;
}

Json skip_json(const Skip& skip)
{
  return {{"check", skip.check}, {"reason", skip.reason}};
}

Json plugin_json(const PluginReport& plugin)
{
  return {{"uri", plugin.uri},
          {"name", plugin.name},
          {"status", status_name(plugin.status)},
          {"skipped", array_of(plugin.skipped, skip_json)},
          {"findings", array_of(plugin.findings, finding_json)}};
}

Json bundle_json(const BundleReport& bundle)
{
  return {{"path", bundle.path},
          {"skipped", array_of(bundle.skipped, skip_json)},
          {"findings", array_of(bundle.findings, finding_json)},
          {"plugins", array_of(bundle.plugins, plugin_json)}};
}

} // namespace

std::string json_report(const Report& report)
{
  const Summary summary = summarise(report);
  return serialise({{"schema", report_format_version},
                    {"tool", {{"name", "lv2check"}, {"version", tool_version()}}},
                    {"level", report.level},
                    {"seed", report.seed},
                    {"static", report.is_static},
                    {"strict", report.is_strict},
                    {"summary",
                     {{"errors", summary.errors},
                      {"warnings", summary.warnings},
                      {"notes", summary.notes},
                      {"plugins", summary.plugins},
                      {"incomplete", summary.incomplete}}},
                    {"failures", report.failures},
                    {"bundles", array_of(report.bundles, bundle_json)}});
}

std::string json_rules(const std::vector<const Rule*>& rules)
{
  return serialise(array_of(rules, [](const Rule* rule) {
    Json json{{"id", rule->id},
              {"severity", severity_name(rule->severity)},
              {"summary", rule->summary},
              {"help", rule->help},
              {"spec", rule->spec}};
    set_if_known(json, "details", std::string{rule->details});
    return json;
  }));
}

} // namespace lv2check
