#include "checks/data/data_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/text.hpp"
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

const Rule name_style{{
  .id = "plugin/name-style",
  .severity = Severity::note,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin's name is a few words in title case",
  .help = "hosts show it in narrow lists; put the rest in rdfs:comment",
}};

const Rule project_name{{
  .id = "plugin/project-name",
  .severity = Severity::warning,
  .spec = LV2_CORE__project,
  .summary = "A plugin's project has a doap:name",
  .help = "hosts group plugins under this name; add it to the project",
  .details = "A project that the bundle only refers to may be described elsewhere, and is not judged.",
}};

constexpr std::size_t long_name = 60;

void check_project(const Plugin& plugin, Findings& findings)
{
  for (const Statement* link : plugin.resource.all(LV2_CORE__project)) {
    if (const Resource project = plugin.resource.follow(*link);
        !project.statements().empty() && !states_or_misspells(project, uri::doap_name)) {
      findings.add(project_name, link->place(), "the plugin's project has no doap:name");
    }
  }
}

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
  } else if (const std::string& name = plugin.name; name.empty() || count_characters(name) > long_name ||
                                                    (name[0] >= 'a' && name[0] <= 'z' && name == lower_case(name))) {
    findings.add(name_style, (*std::find_if(names.begin(), names.end(), is_untagged))->place(),
                 "the plugin's name is {}",
                 name.empty() ? "empty" : (count_characters(name) > long_name ? "long" : "all in lower case"));
  }
}

void check_version(const Plugin& plugin, Findings& findings)
{
  std::vector<std::string_view> missing;
  for (const std::string_view property : {LV2_CORE__minorVersion, LV2_CORE__microVersion}) {
    const Statements values = plugin.resource.all(property);
    if (values.empty()) {
      if (!states_or_misspells(plugin.resource, property)) {
        missing.push_back(property);
      }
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
  check_project(plugin, findings);
}

} // namespace lv2check
