#include "reports/json_reader.hpp"

#include "reports/base64.hpp"
#include "validator/base/json_fields.hpp"
#include "validator/base/names.hpp"
#include "validator/findings/fingerprint.hpp"

#include <cmath>

namespace lv2check {
namespace {

template<class Read>
auto read_list(const Json& object, const char* key, Read read)
{
  std::vector<decltype(read(object))> all;
  if (object.contains(key)) {
    for (const Json& element : list_field(object, key)) {
      all.push_back(read(element));
    }
  }
  return all;
}

std::vector<std::string> read_texts(const Json& object, const char* key)
{
  return read_list(object, key, [&](const Json& element) { return text_field({{key, element}}, key); });
}

template<class Enumeration>
Enumeration read_choice(const Json& object, const char* key)
{
  field(object, key);
  return static_cast<Enumeration>(choice_field(object, key, names_of<Enumeration>()));
}

Location read_location(const Json& json)
{
  Location location{text_field(json, "file"),
                    number_field(json, "line"),
                    number_field(json, "column"),
                    {},
                    optional_text_field(json, "label"),
                    optional_text_field(json, "port"),
                    optional_text_field(json, "fingerprint")};
  location.fingerprint_v1 = json.contains("fingerprint_v1") ? text_field(json, "fingerprint_v1") : location.fingerprint;
  if (const std::vector<std::string> parts = read_texts(json, "excerpt"); parts.size() == 3) {
    location.excerpt = {parts[0], parts[1], parts[2]};
  }
  return location;
}

Frame read_frame(const Json& json)
{
  return {text_field(json, "module"),
          number_field<std::uint64_t>(json, "offset"),
          optional_text_field(json, "function"),
          optional_text_field(json, "file"),
          number_field<std::uint32_t>(json, "line", 0),
          0,
          flag_field(json, "in_framework"),
          optional_text_field(json, "source")};
}

double real_field(const Json& object, const char* key)
{
  constexpr double largest = 1e31;
  if (!field(object, key).is_number() || std::abs(object[key].get<double>()) > largest) {
    throw Failure{"\"{}\" is not a number of a sane size", key};
  }
  return object[key].get<double>();
}

std::string base64_field(const Json& json, const char* key)
{
  std::optional<std::string> bytes = from_base64(text_field(json, key));
  if (!bytes) {
    throw Failure{"\"{}\" is not base64", key};
  }
  return std::move(*bytes);
}

/// It becomes a file of a site, and must be nothing else there.
std::string optional_png_field(const Json& json, const char* key)
{
  std::string bytes = json.contains(key) ? base64_field(json, key) : "";
  if (!bytes.empty() && !bytes.starts_with("\x89PNG\r\n")) {
    throw Failure{"\"{}\" is no PNG", key};
  }
  return bytes;
}

Clip read_clip(const Json& json)
{
  const std::string bytes = base64_field(json, "samples");
  return {static_cast<float>(real_field(json, "peak")), {bytes.begin(), bytes.end()}};
}

Recording read_recording(const Json& json)
{
  return {text_field(json, "label"), static_cast<float>(real_field(json, "full_scale")), base64_field(json, "flac")};
}

Carrier read_carrier(const Json& json)
{
  return {optional_text_field(json, "name"),
          optional_text_field(json, "within"),
          optional_text_field(json, "file"),
          number_field<std::uint32_t>(json, "line", 0),
          number_field<std::uint64_t>(json, "offset"),
          number_field<std::uint64_t>(json, "size"),
          number_field<std::uint64_t>(json, "block_size", 0),
          read_list(json, "allocation_stack", read_frame)};
}

SoundDifference read_sound(const Json& json)
{
  SoundDifference sound{text_field(json, "port"), number_field(json, "sample_rate"),
                        json.contains("dbfs") ? std::optional{real_field(json, "dbfs")} : std::nullopt,
                        number_field<std::uint64_t>(json, "start_frame")};
  if (json.contains("difference")) {
    sound.expected = read_clip(field(json, "expected"));
    sound.difference = read_clip(json["difference"]);
  }
  if (sound.expected.samples.size() != sound.difference.samples.size()) {
    throw Failure{"\"expected\" and \"difference\" are not of one length"};
  }
  sound.renders = read_list(json, "renders", read_recording);
  return sound;
}

Identity read_identity(const Json& json)
{
  if (const std::uint32_t version = number_field(json, "version"); version != fingerprint_version) {
    throw Failure{"a fingerprint has version {}, which this lv2check does not know", version};
  }
  return {text_field(json, "kind"),
          read_texts(json, "path"),
          flag_field(json, "vague"),
          optional_text_field(json, "trigger"),
          number_field<std::uint32_t>(json, "calls", 1),
          number_field<std::uint32_t>(json, "sites", 1),
          text_field(json, "fingerprint_v1"),
          {},
          optional_text_field(json, "detail"),
          read_list(json, "levels", [](const Json& level) {
            return real_field({{"levels", level}}, "levels");
          })};
}

Finding read_finding(const Json& json)
{
  Finding finding{text_field(json, "rule"),
                  read_choice<Severity>(json, "severity"),
                  text_field(json, "message"),
                  optional_text_field(json, "help"),
                  read_list(json, "locations", read_location),
                  read_list(json, "stack", read_frame),
                  optional_text_field(json, "output")};
  if (finding.locations.empty() && json.contains("location")) {
    finding.locations.push_back(read_location(json["location"]));
  }
  if (json.contains("reproducer")) {
    list_field(json["reproducer"], "steps");
    finding.reproducer = {optional_text_field(json["reproducer"], "summary"), json["reproducer"].dump()};
  }
  finding.allocation_stack = read_list(json, "allocation_stack", read_frame);
  finding.release_stack = read_list(json, "release_stack", read_frame);
  finding.framework = optional_text_field(json, "framework");
  finding.sound = json.contains("sound") ? std::optional{read_sound(json["sound"])} : std::nullopt;
  finding.carriers = read_list(json, "carriers", read_carrier);
  finding.picture = optional_png_field(json, "picture");
  finding.is_intermittent = flag_field(json, "intermittent");
  if (json.contains("recurrence")) {
    finding.recurrence = {number_field(json["recurrence"], "failed"), number_field(json["recurrence"], "played")};
  }
  finding.former_rule = optional_text_field(json, "former_rule");
  finding.habits = read_list(json, "habits", [](const Json& name) {
    return read_choice<Habit>({{"habits", name}}, "habits");
  });
  finding.fingerprint = optional_text_field(json, "fingerprint");
  finding.identity =
    json.contains("identity") ? read_identity(json["identity"]) : Identity{.fingerprint_v1 = finding.fingerprint};
  if (json.contains("suppressed")) {
    finding.suppression = {read_choice<Suppression::By>(json["suppressed"], "by"),
                           text_field(json["suppressed"], "reason")};
  }
  return finding;
}

std::vector<Finding> read_findings(const Json& json)
{
  field(json, "findings");
  return read_list(json, "findings", read_finding);
}

Skip read_skip(const Json& json)
{
  return {text_field(json, "check"), text_field(json, "reason"), optional_text_field(json, "limit"),
          flag_field(json, "minor"), flag_field(json, "plugins_doing")};
}

Prediction read_prediction(const Json& json)
{
  const auto prospect_at = [&](const char* key) {
    return json.contains(key) ? std::optional{read_choice<Prospect>(json, key)} : std::nullopt;
  };
  return {text_field(json, "host"), read_choice<Prospect>(json, "prediction"), optional_text_field(json, "reason"),
          read_texts(json, "hits"), prospect_at("in_tried_version"),           prospect_at("seen")};
}

/// A later release may foresee more than this one knows of, and a report is as good without that.
std::vector<Prediction> read_predictions(const Json& json)
{
  std::vector<Prediction> predictions;
  for (const Json& entry : read_list(json, "hosts", [](const Json& same) { return same; })) {
    const auto is_known = [&](const char* key) {
      return !entry.contains(key) || value_named<Prospect>(text_field(entry, key));
    };
    if (is_known("prediction") && is_known("in_tried_version") && is_known("seen")) {
      predictions.push_back(read_prediction(entry));
    }
  }
  return predictions;
}

Fuzzing read_fuzzing(const Json& json)
{
  return {number_field<std::uint64_t>(json, "scripts", 0), number_field<std::uint64_t>(json, "runs", 0)};
}

CodeCoverage read_coverage(const Json& json)
{
  return {number_field<std::uint32_t>(json, "blocks"), number_field<std::uint32_t>(json, "reached"),
          number_field<std::uint32_t>(json, "reached_by_scenarios", 0),
          number_field<std::uint32_t>(json, "reached_by_search", 0),
          read_list(json, "unreached", [](const Json& function) {
            return CodeCoverage::Function{text_field(function, "function"), number_field(function, "blocks")};
          })};
}

UiUse read_ui(const Json& json)
{
  return {text_field(json, "uri"),
          number_field(json, "width"),
          number_field(json, "height"),
          json.contains("open_seconds") ? std::optional{real_field(json, "open_seconds")} : std::nullopt,
          number_field(json, "gestures"),
          read_texts(json, "moved"),
          read_texts(json, "unmoved"),
          json.contains("coverage") ? std::optional{read_coverage(json["coverage"])} : std::nullopt,
          optional_png_field(json, "screenshot")};
}

Cost read_cost(const Json& json)
{
  return {text_field(json, "setting"),
          number_field(json, "sample_rate"),
          number_field(json, "block"),
          real_field(json, "median_load"),
          real_field(json, "worst_load"),
          real_field(json, "instantiate_seconds"),
          number_field<std::uint64_t>(json, "heap_bytes")};
}

SoundSummary read_sound_summary(const Json& json)
{
  return {number_field(json, "takes"), number_field(json, "changed"), number_field(json, "loose"),
          real_field(json, "tolerance_db"), real_field(json, "leeway_db")};
}

std::optional<Needs> read_needs(const Json& plugin, const char* key)
{
  if (!plugin.contains(key)) {
    return std::nullopt;
  }
  const Json& json = plugin[key];
  return Needs{optional_text_field(json, "glibc"), optional_text_field(json, "libstdc++"),
               optional_text_field(json, "cxxabi"), read_texts(json, "libraries"),
               number_field<std::uint32_t>(json, "x86_64_level", 0)};
}

Provenance read_provenance(const Json& json)
{
  const Json package = json.value("package", Json::object());
  return {optional_text_field(json, "version"),    optional_text_field(json, "homepage"),
          optional_text_field(json, "sha256"),     optional_text_field(package, "name"),
          optional_text_field(package, "version"), optional_text_field(json, "inputs")};
}

Development read_development(const Json& json)
{
  return {read_choice<Development::Kind>(json, "change"), text_field(json, "subject"),
          flag_field(json, "no_longer_runs"), read_texts(json, "new"), read_texts(json, "fixed")};
}

PluginReport read_plugin_report(const Json& json)
{
  return {text_field(json, "uri"),
          text_field(json, "name"),
          read_choice<Status>(json, "status"),
          read_findings(json),
          read_list(json, "skipped", read_skip),
          read_predictions(json),
          number_field<std::uint32_t>(json, "position", 0),
          json.contains("fuzzing") ? read_fuzzing(field(json, "fuzzing")) : Fuzzing{},
          json.contains("sandbox") ? std::optional{read_texts(json, "sandbox")} : std::nullopt,
          json.contains("coverage") ? std::optional{read_coverage(json["coverage"])} : std::nullopt,
          json.contains("cost") ? std::optional{read_cost(json["cost"])} : std::nullopt,
          json.contains("sound") ? std::optional{read_sound_summary(json["sound"])} : std::nullopt,
          read_needs(json, "needs"),
          read_needs(json, "ui_needs"),
          read_provenance(json),
          flag_field(json, "reused"),
          flag_field(json, "incomplete"),
          false,
          read_list(json, "uis", read_ui)};
}

BundleReport read_bundle_report(const Json& json)
{
  field(json, "plugins");
  return {text_field(json, "path"), read_findings(json), read_list(json, "skipped", read_skip),
          read_list(json, "plugins", read_plugin_report), number_field<std::uint32_t>(json, "position", 0)};
}

Shard read_shard(const Json& json)
{
  Shard shard{number_field(json, "number"), number_field(json, "count"), text_field(json, "work")};
  if (shard.number < 1 || shard.number > shard.count) {
    throw Failure{"there is no shard {} of {}", shard.number, shard.count};
  }
  return shard;
}

} // namespace

Report read_json_report(std::string_view document)
{
  const Json json = parse_json(document);
  require_version(json, "schema", "report");
  field(json, "bundles");
  return {.level = std::string{name_of(static_cast<Level>(choice_field(json, "level", names_of<Level>())))},
          .seed = number_field(json, "seed"),
          .is_static = flag_field(json, "static"),
          .is_strict = flag_field(json, "strict"),
          .bundles = read_list(json, "bundles", read_bundle_report),
          .failures = read_texts(json, "failures"),
          .hosts = read_list(json, "hosts",
                             [](const Json& host) {
                               return HostDescription{text_field(host, "id"), text_field(host, "name"),
                                                      read_texts(host, "sources"),
                                                      optional_text_field(host, "tried_version")};
                             }),
          .unused_suppressions = read_texts(json, "unused_suppressions"),
          .unused_baseline_entries = read_texts(json, "unused_baseline_entries"),
          .shard = json.contains("shard") ? std::optional{read_shard(json["shard"])} : std::nullopt,
          .version = text_field(field(json, "tool"), "version"),
          .targets = read_texts(json, "for"),
          .developments =
            json.contains("changes") ? std::optional{read_list(json, "changes", read_development)} : std::nullopt};
}

} // namespace lv2check
