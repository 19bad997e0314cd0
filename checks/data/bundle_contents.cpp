// Whether hosts find each plugin once, with its description.

#include "checks/data/data_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule undescribed{{
  .id = "plugin/undescribed",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin that the manifest declares is described",
  .help = "link the data file with rdfs:seeAlso, and use exactly the same URI in both files",
  .traits = {Trait::prevents_loading},
}};

const Rule undeclared{{
  .id = "bundle/undeclared-plugin",
  .severity = Severity::warning,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin that a data file describes is in the manifest",
  .help = "hosts do not see it; declare it in manifest.ttl, or drop its description",
}};

const Rule duplicate_plugin{{
  .id = "bundle/duplicate-plugin",
  .severity = Severity::warning,
  .spec = LV2_CORE__minorVersion,
  .summary = "No two bundles claim one plugin URI",
  .help = "hosts load the higher version, or whichever they meet first; remove one, or give each plugin its own URI",
  .details = "Only bundles that are checked together are compared.",
}};

bool is_bare(const Plugin& plugin)
{
  return plugin.ports.empty() && !states_or_misspells(plugin.resource, uri::doap_name) &&
         !states_or_misspells(plugin.resource, LV2_CORE__port);
}

/// What is described like a plugin, but is neither declared nor anybody's prototype.
std::vector<Resource> stray_descriptions(const Bundle& bundle)
{
  std::unordered_set<Term> accounted;
  for (const Plugin& plugin : bundle.plugins) {
    accounted.insert(plugin.resource.term());
  }
  for (const Statement* prototype : bundle.graph.with_predicate(LV2_CORE__prototype)) {
    accounted.insert(prototype->object);
  }
  std::vector<Resource> strays;
  for (const Statement* name : bundle.graph.with_predicate(uri::doap_name)) {
    const Resource subject{bundle.graph, name->subject, name->subject_place()};
    if (accounted.insert(subject.term()).second && subject.has(LV2_CORE__port) && !subject.is_a(LV2_CORE__PluginBase)) {
      strays.push_back(subject);
    }
  }
  return strays;
}

} // namespace

bool check_is_described(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  if (!is_bare(plugin)) {
    return true;
  }
  const std::vector<Resource> strays = stray_descriptions(bundle);
  const auto distance = [&](const Resource& stray) {
    return typo_distance(shortened(stray.term().text(), 300), shortened(plugin.uri, 300));
  };
  const auto closest = std::min_element(strays.begin(), strays.end(), [&](const Resource& left, const Resource& right) {
    return distance(left) < distance(right);
  });
  if (closest != strays.end()) {
    findings.add(undescribed, closest->place(), "the data describes {}, which is not the URI in the manifest",
                 closest->term().shown());
  } else if (plugin.resource.has(uri::rdfs_see_also)) {
    findings.add(undescribed, plugin.resource.first(uri::rdfs_see_also)->place(),
                 "the linked data gives the plugin no name and no ports");
  } else {
    point_at_misspelt_property(
      findings.add(undescribed, plugin.resource.place(), "the plugin has no name, no ports and no rdfs:seeAlso"),
      plugin.resource, uri::rdfs_see_also);
  }
  return false;
}

void check_undeclared_plugins(const Bundle& bundle, Findings& findings)
{
  // Beside a plugin with no description, a description with no plugin is the same slip.
  if (std::none_of(bundle.plugins.begin(), bundle.plugins.end(), is_bare)) {
    for (const Resource& stray : stray_descriptions(bundle)) {
      findings.add(undeclared, stray.place(), "{} is described like a plugin, but is not in the manifest",
                   stray.term().shown());
    }
  }
}

void check_rivals(const Catalogue& catalogue, const Plugin& plugin, Findings& findings)
{
  const std::vector<Catalogue::Entry> claims = catalogue.all(plugin.uri);
  if (claims.size() > 1 && claims.front().plugin != &plugin) {
    findings.add(duplicate_plugin, plugin.resource.place(), "{} has a plugin with this URI too",
                 claims.front().bundle_path);
  }
}

} // namespace lv2check
