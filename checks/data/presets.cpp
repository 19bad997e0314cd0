#include "checks/data/data_checks.hpp"
#include "checks/shared/bounds.hpp"
#include "checks/shared/labels.hpp"
#include "checks/shared/symbols.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/presets/presets.h>
#include <lv2/state/state.h>

#include <map>

namespace lv2check {
namespace {

const Rule preset_label{{
  .id = "preset/label",
  .severity = Severity::error,
  .spec = LV2_PRESETS__Preset,
  .summary = "Each preset and each bank has a label",
  .help = "hosts list presets by their labels, and skip those with none; add rdfs:label \"...\"",
}};

const Rule applies_to{{
  .id = "preset/applies-to",
  .severity = Severity::warning,
  .spec = LV2_CORE__appliesTo,
  .summary = "A preset says which plugin it is for",
  .help = "hosts find presets only through their plugin; write \"lv2:appliesTo\" and the plugin's exact URI",
}};

const Rule manifest_entry{{
  .id = "preset/manifest",
  .severity = Severity::warning,
  .spec = LV2_PRESETS__Preset,
  .summary = "The manifest lists each preset with its type and plugin, and leaves its contents to another file",
  .help = "give the preset's type, lv2:appliesTo and rdfs:seeAlso in manifest.ttl, and the rest in the linked file",
  .details = "Contents in the manifest only slow down a host's start, so they are a note.",
}};

const Rule port_entry{{
  .id = "preset/port",
  .severity = Severity::error,
  .spec = LV2_PRESETS__value,
  .summary = "Each port of a preset has one symbol and one value",
  .help = "write it as [ lv2:symbol \"gain\" ; pset:value 1.0 ]; an index will not do",
}};

const Rule unknown_port{{
  .id = "preset/unknown-port",
  .severity = Severity::warning,
  .spec = LV2_PRESETS__Preset,
  .summary = "A preset sets only ports that its plugin has, each once",
  .help = "hosts drop this value; correct the symbol, or remove the entry",
  .details = "For a bundle of presets alone, give the plugin's bundle as a further target.",
}};

const Rule out_of_range{{
  .id = "preset/out-of-range",
  .severity = Severity::warning,
  .spec = LV2_PRESETS__value,
  .summary = "A preset's values are within the ranges of their ports",
  .help = "some hosts clamp the value and some do not, so the preset sounds different in each; correct it",
}};

class PresetCheck {
public:
  PresetCheck(const Bundle& bundle, const Catalogue& catalogue, Findings& findings)
    : bundle_{bundle}, catalogue_{catalogue}, findings_{findings}
  {
    for (const Plugin& plugin : bundle.plugins) {
      own_uris_.emplace_back(plugin.uri);
    }
  }

  void check(const Resource& preset)
  {
    if (!bundle_.is_whole(preset.term())) {
      return;
    }
    check_label(preset, "the preset " + preset.place_name(), preset_label, findings_);
    check_listing(preset);
    const std::vector<const Plugin*> plugins = find_plugins(preset);
    std::map<std::string_view, Term> values;
    for (const Statement* link : preset.all(LV2_CORE__port)) {
      const Resource entry = preset.follow(*link);
      if (!check_entry(entry)) {
        continue;
      }
      const Statement& symbol = *entry.first(LV2_CORE__symbol);
      const Term value = entry.value(LV2_PRESETS__value);
      if (const auto [first, is_new] = values.emplace(symbol.object.text(), value);
          !is_same_value(first->second, value)) {
        findings_.add(unknown_port, symbol.place(), "the preset sets {} to both {} and {}", symbol.object.shown(),
                      first->second.shown(), value.shown());
      }
      for (const Plugin* plugin : plugins) {
        check_against(*plugin, entry);
      }
    }
  }

private:
  void check_listing(const Resource& preset)
  {
    const Statement* plugin = preset.first(LV2_CORE__appliesTo);
    const Statement* contents =
      preset.has(LV2_CORE__port) ? preset.first(LV2_CORE__port) : preset.first(LV2_STATE__state);
    const Statement* type = preset.find(uri::rdf_type, LV2_PRESETS__Preset);
    if (!states_or_misspells(preset, LV2_CORE__appliesTo)) {
      findings_.add(applies_to, preset.place(), "the preset {} has no lv2:appliesTo", preset.place_name());
    } else if (plugin != nullptr && (!bundle_.is_in_manifest(*type) || !bundle_.is_in_manifest(*plugin))) {
      findings_.add(manifest_entry, (bundle_.is_in_manifest(*type) ? plugin : type)->place(),
                    "this is said of the preset {}, but not in manifest.ttl", preset.place_name());
    } else if (contents != nullptr && contents->file == bundle_.manifest) {
      findings_
        .add(manifest_entry, contents->predicate_place(), "the contents of the preset {} are in manifest.ttl",
             preset.place_name())
        .lowered_to(Severity::note);
    }
  }

  std::vector<const Plugin*> find_plugins(const Resource& preset)
  {
    std::vector<const Plugin*> plugins;
    for (const Statement* link : preset.all(LV2_CORE__appliesTo)) {
      const std::string_view uri = link->object.text();
      if (const Plugin* plugin = catalogue_.find(uri, bundle_)) {
        plugins.push_back(plugin);
      } else if (!catalogue_.all(uri).empty() || !link->object.is_uri()) {
        continue;
      } else if (const auto meant = likely_meant(uri, own_uris_)) {
        findings_.add(applies_to, link->place(), "there is no plugin <{}>; did you mean <{}>?", uri, *meant);
      } else {
        findings_.skip(
          "preset", fmt::format("<{}> is not among the targets, so its presets were not compared with its ports", uri));
      }
    }
    return plugins;
  }

  bool check_entry(const Resource& entry)
  {
    if (!check_symbol(entry, "a port of the preset", port_entry, findings_)) {
      return false;
    }
    const std::string name = "the port " + entry.value(LV2_CORE__symbol).shown();
    if (!entry.has(LV2_PRESETS__value)) {
      point_at_misspelt_property(findings_.add(port_entry, entry.place(), "{} has no pset:value", name), entry,
                                 LV2_PRESETS__value);
      return false;
    }
    return check_single_number(entry, LV2_PRESETS__value, name, port_entry, findings_);
  }

  void check_against(const Plugin& plugin, const Resource& entry)
  {
    const Statement& symbol = *entry.first(LV2_CORE__symbol);
    const Statement& value = *entry.first(LV2_PRESETS__value);
    if (const Port* port = plugin.find_port(symbol.object.text()); port == nullptr) {
      findings_
        .add(unknown_port, symbol.place(), "<{}> has no port {}{}", plugin.uri, symbol.object.shown(),
             suggestion(plugin, symbol.object.text()))
        .caused_by(plugin.uri);
    } else if (const auto number = value.object.number(); number && port->is_input() && !fits_port(*port, *number)) {
      findings_
        .add(out_of_range, value.place(), "a preset sets {} of <{}> to {}, but its range is {}", port->label(),
             plugin.uri, *number, describe_bounds(port->minimum, port->maximum))
        .caused_by(plugin.uri);
    }
  }

  static std::string suggestion(const Plugin& plugin, std::string_view symbol)
  {
    std::vector<std::string_view> symbols;
    for (const Port& port : plugin.ports) {
      symbols.emplace_back(port.symbol);
    }
    const auto meant = likely_meant(symbol, symbols);
    return meant ? fmt::format("; did you mean \"{}\"?", *meant) : "";
  }

  const Bundle& bundle_;
  const Catalogue& catalogue_;
  Findings& findings_;
  std::vector<std::string_view> own_uris_;
};

} // namespace

void check_presets(const Bundle& bundle, const Catalogue& catalogue, Findings& findings)
{
  PresetCheck presets{bundle, catalogue, findings};
  for (const Resource& preset : instances_of(bundle.graph, LV2_PRESETS__Preset)) {
    presets.check(preset);
  }
  for (const Resource& bank : instances_of(bundle.graph, LV2_PRESETS__Bank)) {
    // A bank's label is often written in the file of one of its presets.
    if (bundle.turtle_errors.empty() && bundle.is_whole(bank.term())) {
      check_label(bank, "the bank " + bank.place_name(), preset_label, findings);
    }
  }
}

} // namespace lv2check
