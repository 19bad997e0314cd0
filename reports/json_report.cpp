#include "reports/json_report.hpp"

#include "reports/base64.hpp"
#include "reports/json_writing.hpp"
#include "reports/wording.hpp"
#include "validator/base/containers.hpp"
#include "validator/findings/fingerprint.hpp"

namespace lv2check {
namespace {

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
  set_if_known(json, "port", location.port);
  set_if_known(json, "fingerprint", location.fingerprint);
  if (location.fingerprint_v1 != location.fingerprint) {
    json["fingerprint_v1"] = location.fingerprint_v1;
  }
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
  set_if_known(json, "source", frame.source);
  if (frame.is_frameworks) {
    json["in_framework"] = true;
  }
  return json;
}

Json clip_json(const Clip& clip)
{
  return {{"peak", clip.peak},
          {"samples", to_base64({reinterpret_cast<const char*>(clip.samples.data()), clip.samples.size()})}};
}

Json sound_json(const SoundDifference& sound)
{
  Json json{{"port", sound.port}, {"sample_rate", sound.sample_rate}, {"start_frame", sound.start}};
  if (sound.decibels) {
    json["dbfs"] = *sound.decibels;
  }
  if (!sound.difference.samples.empty()) {
    json.update({{"expected", clip_json(sound.expected)}, {"difference", clip_json(sound.difference)}});
  }
  if (!sound.renders.empty()) {
    json["renders"] = array_of(sound.renders, [](const Recording& recording) {
      return Json{{"label", recording.label}, {"full_scale", recording.peak}, {"flac", to_base64(recording.flac)}};
    });
  }
  return json;
}

Json carrier_json(const Carrier& carrier)
{
  Json json{{"offset", carrier.offset}, {"size", carrier.size}};
  set_if_known(json, "name", carrier.name);
  set_if_known(json, "within", carrier.within);
  if (!carrier.file.empty()) {
    json.update({{"file", carrier.file}, {"line", carrier.line}});
  }
  if (carrier.block_size > 0) {
    json.update(
      {{"block_size", carrier.block_size}, {"allocation_stack", array_of(carrier.allocation_stack, frame_json)}});
  }
  return json;
}

Json identity_json(const Identity& identity)
{
  Json json{{"version", fingerprint_version}, {"kind", identity.kind}, {"fingerprint_v1", identity.fingerprint_v1}};
  if (!identity.path.empty() || identity.is_path_vague) {
    json.update({{"path", identity.path}, {"vague", identity.is_path_vague}});
  }
  if (!identity.trigger.empty()) {
    json.update({{"trigger", identity.trigger}, {"calls", identity.calls}, {"sites", identity.sites}});
  }
  set_if_known(json, "detail", identity.detail);
  if (!identity.levels.empty()) {
    json["levels"] = identity.levels;
  }
  return json;
}

Json finding_json(const Finding& finding)
{
  Json json{{"rule", finding.rule},
            {"severity", name_of(finding.severity)},
            {"message", finding.message},
            {"help", finding.help}};
  set_if_known(json, "framework", finding.framework);
  set_if_known(json, "fingerprint", finding.fingerprint);
  if (!finding.identity.kind.empty()) {
    json["identity"] = identity_json(finding.identity);
  }
  if (finding.suppression) {
    json["suppressed"] = {{"by", name_of(finding.suppression->by)}, {"reason", finding.suppression->reason}};
  }
  if (!finding.habits.empty()) {
    json["habits"] = array_of(finding.habits, [](Habit habit) { return name_of(habit); });
  }
  if (!finding.locations.empty()) {
    json["location"] = location_json(finding.locations.front());
    json["locations"] = array_of(finding.locations, location_json);
  }
  if (!finding.stack.empty()) {
    json["stack"] = array_of(finding.stack, frame_json);
  }
  if (!finding.allocation_stack.empty()) {
    json["allocation_stack"] = array_of(finding.allocation_stack, frame_json);
  }
  if (!finding.release_stack.empty()) {
    json["release_stack"] = array_of(finding.release_stack, frame_json);
  }
  if (finding.sound) {
    json["sound"] = sound_json(*finding.sound);
  }
  if (!finding.carriers.empty()) {
    json["carriers"] = array_of(finding.carriers, carrier_json);
  }
  set_if_known(json, "picture", to_base64(finding.picture));
  set_if_known(json, "output", finding.output);
  if (finding.is_intermittent) {
    json["intermittent"] = true;
  }
  if (finding.recurrence) {
    json["recurrence"] = {{"failed", finding.recurrence->failed}, {"played", finding.recurrence->played}};
  }
  set_if_known(json, "former_rule", finding.former_rule);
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
  Json json{{"check", skip.check}, {"reason", skip.reason}};
  set_if_known(json, "limit", skip.limit);
  if (skip.is_minor) {
    json["minor"] = true;
  }
  if (skip.is_plugins_doing) {
    json["plugins_doing"] = true;
  }
  return json;
}

Json prediction_json(const Prediction& prediction)
{
  Json json{{"host", prediction.host}, {"prediction", name_of(prediction.prospect)}};
  set_if_known(json, "reason", prediction.reason);
  if (!prediction.hits.empty()) {
    json["hits"] = prediction.hits;
  }
  if (prediction.in_tried_version) {
    json["in_tried_version"] = name_of(*prediction.in_tried_version);
  }
  if (prediction.seen) {
    json["seen"] = name_of(*prediction.seen);
  }
  return json;
}

Json needs_json(const Needs& needs)
{
  Json json = Json::object();
  set_if_known(json, "glibc", needs.glibc);
  set_if_known(json, "libstdc++", needs.libstdcxx);
  set_if_known(json, "cxxabi", needs.cxxabi);
  json["libraries"] = needs.libraries;
  if (needs.x86_64_level > 0) {
    json["x86_64_level"] = needs.x86_64_level;
  }
  return json;
}

void add_origins(const PluginReport& plugin, Json& json)
{
  const Provenance& provenance = plugin.provenance;
  set_if_known(json, "version", provenance.version);
  set_if_known(json, "homepage", provenance.homepage);
  set_if_known(json, "sha256", provenance.sha256);
  if (!provenance.package.empty()) {
    json["package"] = {{"name", provenance.package}, {"version", provenance.package_version}};
  }
  set_if_known(json, "inputs", provenance.inputs);
  if (plugin.needs) {
    json["needs"] = needs_json(*plugin.needs);
  }
  if (plugin.ui_needs) {
    json["ui_needs"] = needs_json(*plugin.ui_needs);
  }
  for (const auto& [key, is_set] : {std::pair{"reused", plugin.is_reused}, {"incomplete", plugin.is_incomplete}}) {
    if (is_set) {
      json[key] = true;
    }
  }
}

Json development_json(const Development& development)
{
  return {{"subject", development.subject},
          {"change", name_of(development.kind)},
          {"no_longer_runs", development.no_longer_runs},
          {"new", development.new_findings},
          {"fixed", development.fixed_findings}};
}

Json rounded(double value)
{
  return Json::parse(fmt::format("{:.3g}", value));
}

Json ui_json(const UiUse& ui)
{
  Json json{{"uri", ui.uri},           {"width", ui.width}, {"height", ui.height},
            {"gestures", ui.gestures}, {"moved", ui.moved}, {"unmoved", ui.unmoved}};
  if (ui.open_seconds) {
    json["open_seconds"] = rounded(*ui.open_seconds);
  }
  if (ui.coverage) {
    json["coverage"] = {{"blocks", ui.coverage->blocks}, {"reached", ui.coverage->reached}};
  }
  set_if_known(json, "screenshot", to_base64(ui.screenshot));
  return json;
}

Json plugin_json(const PluginReport& plugin, bool is_shard)
{
  Json json{{"uri", plugin.uri},
            {"name", plugin.name},
            {"status", name_of(plugin.status)},
            {"skipped", array_of(plugin.skipped, skip_json)},
            {"findings", array_of(plugin.findings, finding_json)},
            {"hosts", array_of(plugin.predictions, prediction_json)}};
  add_origins(plugin, json);
  if (const std::optional<CodeCoverage>& coverage = plugin.coverage) {
    json["coverage"] = {{"blocks", coverage->blocks},
                        {"reached", coverage->reached},
                        {"reached_by_scenarios", coverage->reached_by_scenarios},
                        {"reached_by_search", coverage->reached_by_search},
                        {"unreached", array_of(coverage->unreached, [](const CodeCoverage::Function& function) {
                           return Json{{"function", function.name}, {"blocks", function.blocks}};
                         })}};
  }
  if (const std::optional<Cost>& cost = plugin.cost) {
    json["cost"] = {{"setting", cost->setting},
                    {"sample_rate", cost->sample_rate},
                    {"block", cost->block},
                    {"median_load", rounded(cost->median_load)},
                    {"worst_load", rounded(cost->worst_load)},
                    {"instantiate_seconds", rounded(cost->instantiate_seconds)},
                    {"heap_bytes", cost->heap_bytes}};
  }
  if (const std::optional<SoundSummary>& sound = plugin.sound) {
    json["sound"] = {{"takes", sound->takes},
                     {"changed", sound->changed},
                     {"loose", sound->loose},
                     {"tolerance_db", sound->tolerance},
                     {"leeway_db", sound->leeway}};
  }
  if (!plugin.uis.empty()) {
    json["uis"] = array_of(plugin.uis, ui_json);
  }
  if (plugin.protections) {
    json["sandbox"] = *plugin.protections;
  }
  if (plugin.fuzzing.scripts > 0) {
    json["fuzzing"] = {{"scripts", plugin.fuzzing.scripts}, {"runs", plugin.fuzzing.runs}};
  }
  if (is_shard) {
    json["position"] = plugin.position;
  }
  return json;
}

Json bundle_json(const BundleReport& bundle, bool is_shard)
{
  Json json{
    {"path", bundle.path},
    {"skipped", array_of(bundle.skipped, skip_json)},
    {"findings", array_of(bundle.findings, finding_json)},
    {"plugins", array_of(bundle.plugins, [&](const PluginReport& plugin) { return plugin_json(plugin, is_shard); })}};
  if (is_shard) {
    json["position"] = bundle.position;
  }
  return json;
}

Json profile_json(const HostDescription& host)
{
  Json json{{"id", host.id}, {"name", host.name}, {"sources", host.sources}};
  set_if_known(json, "tried_version", host.tried_version);
  return json;
}

} // namespace

std::string json_report(const Report& report)
{
  const Summary summary = summarise(report);
  Json json{{"schema", report_format_version},
            {"tool", {{"name", "lv2check"}, {"version", report.version}}},
            {"level", report.level},
            {"seed", report.seed},
            {"static", report.is_static},
            {"strict", report.is_strict},
            {"verdict", verdict_word(report)},
            {"summary",
             {{"errors", summary.errors},
              {"warnings", summary.warnings},
              {"notes", summary.notes},
              {"plugins", summary.plugins},
              {"incomplete", summary.incomplete},
              {"suppressed", summary.suppressed},
              {"in_baseline", summary.known}}},
            {"failures", report.failures},
            {"unused_suppressions", report.unused_suppressions},
            {"unused_baseline_entries", report.unused_baseline_entries}};
  if (!report.targets.empty()) {
    json["for"] = report.targets;
  }
  if (report.developments) {
    json["changes"] = array_of(*report.developments, development_json);
  }
  if (report.shard) {
    json["shard"] = {{"number", report.shard->number}, {"count", report.shard->count}, {"work", report.shard->work}};
  }
  json["bundles"] =
    array_of(report.bundles, [&](const BundleReport& bundle) { return bundle_json(bundle, report.shard.has_value()); });
  json["hosts"] = array_of(report.hosts, profile_json);
  return serialise(json);
}

std::string json_rules(const std::vector<const Rule*>& rules)
{
  return serialise(array_of(rules, [](const Rule* rule) {
    Json json{{"id", rule->id},
              {"severity", name_of(rule->severity)},
              {"summary", rule->summary},
              {"help", rule->help},
              {"spec", rule->spec}};
    set_if_known(json, "details", std::string{rule->details});
    return json;
  }));
}

} // namespace lv2check
