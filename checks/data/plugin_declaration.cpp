#include "checks/data/data_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule plugin_type{{
  .id = "plugin/type",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "The manifest gives each plugin the type lv2:Plugin",
  .help = "hosts look no further than the manifest, and no subclass will do; add \"a lv2:Plugin\" there",
}};

const Rule plugin_uri{{
  .id = "plugin/uri",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin is named by an absolute URI",
  .help =
    "hosts store this URI in sessions and match it with the descriptor's; write one such as <https://example.org/amp>",
}};

const Rule plugin_binary{{
  .id = "plugin/binary",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "The manifest names each plugin's library",
  .help = "add \"lv2:binary <name.so>\" to the plugin in manifest.ttl",
  .details = "The binary may also come from a prototype, wherever that is described. A second binary is a warning.",
}};

const Rule unknown_prototype{{
  .id = "plugin/unknown-prototype",
  .severity = Severity::warning,
  .spec = LV2_CORE__prototype,
  .summary = "A plugin's prototype is described in its own bundle",
  .help = "the plugin works only where another bundle describes the prototype; if that is not meant, check the URI",
}};

void check_type(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  const Statement* type = plugin.resource.find(uri::rdf_type, LV2_CORE__Plugin);
  if (type == nullptr) {
    point_at_misspelt_value(
      findings.add(plugin_type, plugin.resource.place(), "the plugin is not declared as an lv2:Plugin"),
      plugin.resource, uri::rdf_type, LV2_CORE__Plugin);
  } else if (!bundle.is_in_manifest(*type)) {
    findings.add(plugin_type, type->place(), "the plugin is declared here, but not in manifest.ttl");
  }
}

void check_uri(const Plugin& plugin, Findings& findings)
{
  if (plugin.resource.term().is_blank()) {
    findings.add(plugin_uri, plugin.resource.place(), "the plugin is a blank node, with no URI");
  } else if (plugin.uri.starts_with("file:") && !plugin.resource.place().text().starts_with("<file:")) {
    findings.add(plugin_uri, plugin.resource.place(),
                 "the plugin's URI is relative, so it changes when the bundle moves");
  }
}

bool inherits_binary(const Plugin& plugin)
{
  const Statements prototypes = plugin.resource.all(LV2_CORE__prototype);
  return std::any_of(prototypes.begin(), prototypes.end(), [&](const Statement* prototype) {
    return plugin.resource.follow(*prototype).has(LV2_CORE__binary);
  });
}

void check_binary(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  const Statement* binary = plugin.resource.first(LV2_CORE__binary);
  if (binary == nullptr) {
    point_at_misspelt_property(findings.add(plugin_binary, plugin.resource.place(), "the plugin has no lv2:binary"),
                               plugin.resource, LV2_CORE__binary);
  } else if (plugin.binary.empty()) {
    findings.add(plugin_binary, binary->place(), "{} is not the URI of a local file", binary->object.shown())
      .advising("write the library's name in angle brackets, relative to the bundle: <name.so>");
  } else if (const Statements all = plugin.resource.all(LV2_CORE__binary); all.size() > 1) {
    findings.add(plugin_binary, all[1]->place(), "the plugin has a second binary, and hosts pick one of them at random")
      .advising("keep one lv2:binary")
      .lowered_to(Severity::warning);
  } else if (!bundle.is_in_manifest(*binary) && !inherits_binary(plugin)) {
    findings.add(plugin_binary, binary->place(), "lv2:binary is given here, but not in manifest.ttl");
  }
}

} // namespace

void check_declaration(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  check_type(bundle, plugin, findings);
  check_uri(plugin, findings);
  check_binary(bundle, plugin, findings);
}

void check_prototypes(const Plugin& plugin, Findings& findings)
{
  for (const Statement* prototype : plugin.resource.all(LV2_CORE__prototype)) {
    if (plugin.resource.follow(*prototype).statements().empty()) {
      findings.add(unknown_prototype, prototype->place(), "the bundle says nothing about the prototype {}",
                   prototype->object.shown());
    }
  }
}

} // namespace lv2check
