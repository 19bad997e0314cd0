#include "checks/binary/loading.hpp"
#include "checks/data/data_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/data-access/data-access.h>
#include <lv2/instance-access/instance-access.h>
#include <lv2/ui/ui.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule ui_type{{
  .id = "ui/type",
  .severity = Severity::error,
  .spec = LV2_UI_PREFIX "UI",
  .summary = "A UI states its class",
  .help = "hosts choose a UI by its class; add one such as \"a ui:X11UI\"",
}};

const Rule ui_library{{
  .id = "ui/binary",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "A UI names its library",
  .help = "add \"lv2:binary <name.so>\" to the UI",
}};

const Rule ui_link{{
  .id = "ui/link",
  .severity = Severity::warning,
  .spec = LV2_UI__ui,
  .summary = "A UI is tied to a plugin, and a plugin's UI is described",
  .help =
    "hosts do not find the UI; write \"ui:ui\" and its exact URI on the plugin, in the manifest if the UI is an add-on",
  .details =
    "A UI that is not described may be in a bundle of its own, so that is a note unless a similar URI is described.",
}};

const Rule shared_binary{{
  .id = "ui/shared-binary",
  .severity = Severity::warning,
  .spec = LV2_UI_URI,
  .summary = "A UI is not in the plugin's own library",
  .help = "a host with no display has to load the toolkit too; build the UI as a library of its own",
}};

const Rule direct_access{{
  .id = "ui/direct-access",
  .severity = Severity::warning,
  .spec = LV2_INSTANCE_ACCESS_URI,
  .summary = "A UI requires neither instance access nor data access",
  .help = "hosts that run the UI in another process cannot show it; talk to the plugin through ports",
}};

const Rule idle_interface{{
  .id = "ui/idle-interface",
  .severity = Severity::warning,
  .spec = LV2_UI__idleInterface,
  .summary = "A UI lists ui:idleInterface both as a feature and as extension data, or not at all",
  .help = "some hosts look for the one and some for the other; list both",
}};

const Rule notification{{
  .id = "ui/notification",
  .severity = Severity::error,
  .spec = LV2_UI__PortNotification,
  .summary = "A port notification names a port of its plugin, and by symbol if the plugin is in another bundle",
  .help = "hosts send the UI nothing; name the port with lv2:symbol",
}};

bool lists_feature(const Resource& ui, std::string_view feature)
{
  return states_or_misspells(ui, LV2_CORE__requiredFeature, feature) ||
         states_or_misspells(ui, LV2_CORE__optionalFeature, feature);
}

void check_features(const Resource& ui, Findings& findings)
{
  for (const std::string_view feature : {LV2_INSTANCE_ACCESS_URI, LV2_DATA_ACCESS_URI}) {
    if (const Statement* need = ui.find(LV2_CORE__requiredFeature, feature)) {
      findings.add(direct_access, need->place(), "the UI {} requires {}", ui.place_name(), local_name(feature));
    }
  }
  const bool is_feature = lists_feature(ui, LV2_UI__idleInterface);
  if (is_feature != states_or_misspells(ui, LV2_CORE__extensionData, LV2_UI__idleInterface)) {
    const auto mention = std::find_if(ui.statements().begin(), ui.statements().end(), [](const Statement* statement) {
      return statement->object.is(LV2_UI__idleInterface);
    });
    if (mention != ui.statements().end()) {
      findings
        .add(idle_interface, (*mention)->place(), "the UI {} lists ui:idleInterface only as {}", ui.place_name(),
             is_feature ? "a feature" : "extension data")
        .caused_by(is_feature ? "feature" : "data");
    }
  }
}

void check_notification(const Bundle& bundle, const Catalogue& catalogue, const Resource& request, Findings& findings)
{
  const Statement* symbol = request.first(LV2_CORE__symbol);
  const Statement* index = request.first(LV2_UI__portIndex);
  const Statement* target = request.first(LV2_UI__plugin);
  if (symbol == nullptr && index == nullptr) {
    point_at_misspelt_property(findings.add(notification, request.place(), "a port notification names no port"),
                               request, LV2_CORE__symbol);
  }
  if (target == nullptr) {
    return;
  }
  const Plugin* plugin = catalogue.find(target->object.text(), bundle);
  const bool is_local = plugin != nullptr ? &plugin->resource.graph() == &bundle.graph : !bundle.plugins.empty();
  if (index != nullptr && !is_local) {
    findings.add(notification, index->predicate_place(),
                 "a port notification uses ui:portIndex, but the plugin is in another bundle");
  } else if (plugin != nullptr && symbol != nullptr && plugin->find_port(symbol->object.text()) == nullptr) {
    findings.add(notification, symbol->place(), "<{}> has no port {}", plugin->uri, symbol->object.shown());
  } else if (plugin != nullptr && index != nullptr &&
             index->object.number().value_or(0) >= static_cast<double>(plugin->ports.size())) {
    findings.add(notification, index->place(), "<{}> has no port with the index {}", plugin->uri,
                 index->object.shown());
  }
}

void check_library(const Bundle& bundle, const Resource& ui, Findings& findings)
{
  const Statement* binary = ui_binary(ui);
  const std::string path = linked_path(binary);
  if (binary == nullptr) {
    point_at_misspelt_property(findings.add(ui_library, ui.place(), "the UI {} has no lv2:binary", ui.place_name()), ui,
                               LV2_CORE__binary);
  } else if (path.empty()) {
    findings.add(ui_library, binary->place(), "{} is not the URI of a local file", binary->object.shown());
  } else if (std::any_of(bundle.plugins.begin(), bundle.plugins.end(),
                         [&](const Plugin& plugin) { return plugin.binary == path; })) {
    findings.add(shared_binary, binary->place(), "the UI {} is in the library of a plugin", ui.place_name());
  }
  if (!path.empty()) {
    check_library_file(bundle, *binary, {"lv2ui_descriptor"}, findings);
  }
}

void check_links(const Bundle& bundle, Findings& findings)
{
  std::unordered_set<Term> linked;
  std::vector<std::string_view> unlinked;
  for (const Statement* link : bundle.graph.with_predicate(LV2_UI__ui)) {
    linked.insert(link->object);
  }
  for (const Resource& ui : bundle.uis) {
    if (!linked.contains(ui.term()) && !ui.has(LV2_CORE__appliesTo)) {
      unlinked.push_back(ui.term().text());
    }
  }
  for (const Statement* link : bundle.graph.with_predicate(LV2_UI__ui)) {
    if (!link->object.is_uri() || !Graph::about(link->object).empty()) {
      continue;
    }
    if (const auto meant = likely_meant(link->object.text(), unlinked)) {
      findings.add(ui_link, link->place(), "there is no UI {}; did you mean <{}>?", link->object.shown(), *meant);
      std::erase(unlinked, *meant);
    } else {
      findings.add(ui_link, link->place(), "the bundle says nothing about the UI {}", link->object.shown())
        .lowered_to(Severity::note);
    }
  }
  for (const Resource& ui : bundle.uis) {
    if (contains(unlinked, ui.term().text())) {
      findings.add(ui_link, ui.place(), "no plugin has the UI {}", ui.place_name());
    }
  }
}

} // namespace

void check_uis(const Bundle& bundle, const Catalogue& catalogue, Findings& findings)
{
  // A UI is often described partly in its plugin's file.
  if (!bundle.partly_read.empty()) {
    if (!bundle.uis.empty()) {
      findings.give_up("ui", "part of the bundle could not be read");
    }
    return;
  }
  check_links(bundle, findings);
  for (const Resource& ui : bundle.uis) {
    const Statements types = ui.all(uri::rdf_type);
    if (std::all_of(types.begin(), types.end(),
                    [](const Statement* type) { return type->object.is(LV2_UI_PREFIX "UI"); })) {
      findings.add(ui_type, ui.place(), "the UI {} has no class that says what it is made with", ui.place_name());
    }
    check_library(bundle, ui, findings);
    check_features(ui, findings);
    for (const Statement* request : ui.all(LV2_UI__portNotification)) {
      check_notification(bundle, catalogue, ui.follow(*request), findings);
    }
  }
}

} // namespace lv2check
