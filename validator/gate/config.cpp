#include "validator/gate/config.hpp"

#include "validator/base/files.hpp"
#include "validator/base/names.hpp"
#include "validator/base/text.hpp"
#include "validator/toml/table.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lv2check {
namespace {

std::vector<RuleSetting> read_rule_settings(const TomlTable& table)
{
  std::vector<std::string_view> names = names_of<Severity>();
  names.emplace_back("off");
  std::vector<RuleSetting> settings;
  for (const std::string& glob : table.keys()) {
    if (!matches_some_rule(glob)) {
      table.reject(glob, describe_unknown_rule(glob));
    }
    const std::size_t choice = *table.choice(glob, names);
    settings.push_back({glob, value_named<Severity>(names[choice]), std::string{file_name(table.position(glob))}});
  }
  return settings;
}

SuppressionEntry read_suppression(const TomlTable& table)
{
  table.allow_only({"rule", "plugin", "port", "frame", "reason"});
  const auto text = [&](const char* key) {
    const std::optional<std::string> value = table.text(key);
    if (value && trimmed(*value).empty()) {
      table.reject(key, fmt::format("\"{}\" is empty", key));
    }
    return value.value_or("");
  };
  SuppressionEntry entry{text("rule"),  text("plugin"), text("port"),
                         text("frame"), text("reason"), std::string{file_name(table.position())}};
  if (!entry.rule.empty() && !matches_some_rule(entry.rule)) {
    table.reject("rule", describe_unknown_rule(entry.rule));
  }
  if (entry.reason.empty()) {
    table.reject({}, "a suppression needs a \"reason\"");
  }
  if (table.keys().size() == 1) {
    table.reject({}, "a suppression needs a \"rule\", \"plugin\", \"port\" or \"frame\" to match");
  }
  return entry;
}

} // namespace

std::string find_config(const std::string& folder)
{
  for (std::string place = absolute_path(folder);; place = parent_folder(place)) {
    if (std::string path = absolute_path(place + "/" + config_file_name);
        file_kind(path) != FileKind::missing && file_kind(path) != FileKind::unreachable) {
      return path;
    }
    if (place == "/" || place == parent_folder(place)) {
      return {};
    }
  }
}

Config parse_config(std::string_view text, const std::string& path)
{
  const TomlTable table = TomlTable::parse(text, path);
  if (const std::uint32_t version = table.count("version").value_or(1); version != config_format_version) {
    table.reject("version", fmt::format("the file has format version {}, which this lv2check does not know", version));
  }
  table.allow_only(
    {"version", "level", "seed", "timeout", "strict", "excuse_frameworks", "baseline", "rules", "suppress"});

  Config config{.seed = table.count("seed"),
                .timeout = table.number("timeout", 0.01, 86400),
                .is_strict = table.flag("strict").value_or(false),
                .excuses_frameworks = table.flag("excuse_frameworks").value_or(false)};
  if (const std::optional<std::string> baseline = table.text("baseline")) {
    if (baseline->empty()) {
      table.reject("baseline", "\"baseline\" is empty");
    }
    config.baseline_file = baseline->starts_with('/') ? *baseline : parent_folder(path) + "/" + *baseline;
  }
  if (const auto level = table.choice("level", names_of<Level>())) {
    config.level = static_cast<Level>(*level);
  }
  if (const std::optional<TomlTable> rules = table.table("rules")) {
    config.rules = read_rule_settings(*rules);
  }
  for (const TomlTable& entry : table.tables("suppress")) {
    config.suppressions.push_back(read_suppression(entry));
  }
  return config;
}

bool matches_some_rule(const std::string& glob)
{
  const std::vector<const Rule*> rules = all_rules();
  return std::any_of(rules.begin(), rules.end(),
                     [&](const Rule* rule) { return matches_glob(glob, std::string{rule->id}); });
}

} // namespace lv2check
