#include "checks/data_checks.hpp"

#include "checks/typos.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule plugin_name{{
  .id = "plugin/name",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin has a doap:name with no language tag",
  .help = "hosts show this name where they have no translation; add doap:name \"...\" with no @tag",
}};

const Rule missing_version{{
  .id = "plugin/missing-version",
  .severity = Severity::warning,
  .spec = LV2_CORE__microVersion,
  .summary = "A plugin states its minor and micro version",
  .help = "hosts use the version to choose between installed copies; add lv2:minorVersion and lv2:microVersion",
  .details = "The specification demands a version of releases only, so its absence is not an error.",
}};

const Rule version_value{{
  .id = "plugin/version",
  .severity = Severity::error,
  .spec = LV2_CORE__minorVersion,
  .summary = "The minor and micro version are each one integer of zero or more",
  .help = "write one plain integer, such as \"lv2:minorVersion 2\"",
}};

void check_name(const Plugin& plugin, Findings& findings)
{
  const Statements names = plugin.resource.all(uri::doap_name);
  const auto is_untagged = [](const Statement* name) {
    return name->object.is_string() && name->object.language().empty();
  };
  if (names.empty()) {
    point_at_misspelt_property(findings.add(plugin_name, plugin.resource.place(), "the plugin has no doap:name"),
                               plugin.resource, uri::doap_name);
  } else if (std::none_of(names.begin(), names.end(), is_untagged)) {
    findings.add(plugin_name, names.front()->place(), "{}",
                 names.front()->object.is_string() ? "every name of the plugin has a language tag"
                                                   : "the plugin's name is not a string");
  }
}

void check_version(const Plugin& plugin, Findings& findings)
{
  std::vector<std::string_view> missing;
  for (const std::string_view property : {LV2_CORE__minorVersion, LV2_CORE__microVersion}) {
    const Statements values = plugin.resource.all(property);
    if (values.empty()) {
      missing.push_back(property);
    } else if (values.size() > 1) {
      findings.add(version_value, values[1]->place(), "{} is both {} and {}", short_uri(property),
                   values[0]->object.shown(), values[1]->object.shown());
    } else if (values[0]->object.integer().value_or(-1) < 0) {
      findings.add(version_value, values[0]->place(), "{} is {}, which is not an integer of zero or more",
                   short_uri(property), values[0]->object.shown());
    }
  }
  if (missing.size() == 2) {
    findings.add(missing_version, plugin.resource.place(), "the plugin states no version");
  } else if (missing.size() == 1) {
    findings.add(missing_version, plugin.resource.place(), "the plugin's version lacks {}", short_uri(missing.front()));
  }
}

} // namespace

void check_plugin_description(const Plugin& plugin, Findings& findings)
{
  check_name(plugin, findings);
  check_version(plugin, findings);
}

} // namespace lv2check
