#include "checks/data/data_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/spelling.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule feature_uri{{
  .id = "plugin/feature",
  .severity = Severity::error,
  .spec = LV2_CORE__requiredFeature,
  .summary = "Features and extension data are named by URIs, and no required feature is misspelt",
  .help = "write the URI in angle brackets or as a prefixed name, with no quotes",
}};

const Rule feature_conflict{{
  .id = "plugin/feature-conflict",
  .severity = Severity::warning,
  .spec = LV2_CORE__optionalFeature,
  .summary = "No feature is both required and optional",
  .help = "hosts treat it as required; keep the one statement that is true",
}};

const Rule implied_feature{{
  .id = "plugin/implied-feature",
  .severity = Severity::warning,
  .spec = LV2_CORE__Feature,
  .summary = "A plugin declares the features and extension data that the rest of its description depends on",
  .help = "a host may offer, and ask for, only what is declared; add the declaration",
  .details = "Atom ports and options need urid:map, the worker needs both its feature and its interface, and default "
             "state needs its feature, its data and the state interface.",
}};

const Rule in_place_broken{{
  .id = "plugin/in-place-broken",
  .severity = Severity::warning,
  .spec = LV2_CORE__inPlaceBroken,
  .summary = "A plugin that cannot share buffers requires lv2:inPlaceBroken, and better still does not need to",
  .help = "hosts may share buffers unless the feature is required, and some refuse plugins that do require it",
  .details = "Listing it as optional is a warning, and requiring it is a note.",
}};

const Rule option_advice{{
  .id = "plugin/options",
  .severity = Severity::note,
  .spec = LV2_OPTIONS__options,
  .summary =
    "The options feature is required only for a required option, and a plugin's own options are typed opts:Option",
  .help = "say which options are indispensable with opts:requiredOption, and type your own as opts:Option",
}};

void check_uris(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  for (const std::string_view property :
       {LV2_CORE__requiredFeature, LV2_CORE__optionalFeature, LV2_CORE__extensionData}) {
    for (const Statement* value : plugin.resource.all(property)) {
      if (!value->object.is_uri()) {
        findings.add(feature_uri, value->place(), "{} is {}, which is not a URI", value->predicate.shown(),
                     value->object.shown());
      }
    }
  }
  for (const Statement* feature : plugin.resource.all(LV2_CORE__requiredFeature)) {
    const auto slip =
      feature->object.is_uri() ? find_misspelling(bundle.ontology, feature->object.text()) : std::nullopt;
    if (slip && is_lv2_term(slip->meant)) {
      findings
        .add(feature_uri, feature->place(), "no host has the required feature {}; did you mean {}?",
             feature->object.shown(), short_uri(slip->meant))
        .advising("every host refuses the plugin; correct the URI");
    }
  }
  for (const Statement* feature : plugin.resource.all(LV2_CORE__optionalFeature)) {
    if (plugin.requires_feature(feature->object.text())) {
      findings.add(feature_conflict, feature->place(), "{} is both required and optional", feature->object.shown());
    }
  }
}

/// Reports each thing that is lacking once, at the first statement that needs it.
class Implications {
public:
  Implications(const Plugin& plugin, Findings& findings) : plugin_{plugin.resource}, findings_{findings} {}

  void needs_feature(const Statement* reason, std::string_view feature)
  {
    const auto is_quoted = [&](const Statement* statement) { return statement->object.text() == feature; };
    need(reason, feature,
         states_or_misspells(plugin_, LV2_CORE__requiredFeature, feature) ||
           states_or_misspells(plugin_, LV2_CORE__optionalFeature, feature) ||
           std::any_of(plugin_.statements().begin(), plugin_.statements().end(), is_quoted));
  }

  void needs_extension(const Statement* reason, std::string_view extension)
  {
    need(reason, extension, states_or_misspells(plugin_, LV2_CORE__extensionData, extension));
  }

  void needs_property(const Statement* reason, std::string_view property)
  {
    need(reason, property, states_or_misspells(plugin_, property));
  }

private:
  void need(const Statement* reason, std::string_view lacking, bool is_there)
  {
    if (reason != nullptr && !is_there) {
      const bool is_about_value = reason->object.is_uri() && !reason->predicate.is(LV2_STATE__state) &&
                                  !reason->predicate.is(LV2_OPTIONS__requiredOption);
      findings_
        .add(implied_feature, reason->place(), "{} needs {}, which the plugin does not declare",
             (is_about_value ? reason->object : reason->predicate).shown(), short_uri(lacking))
        .caused_by(lacking);
    }
  }

  const Resource& plugin_;
  Findings& findings_;
};

void check_implications(const Plugin& plugin, Findings& findings)
{
  Implications implications{plugin, findings};
  const Resource& resource = plugin.resource;
  for (const Port& port : plugin.ports) {
    if (port.kind == PortKind::atom) {
      implications.needs_feature(data_types(port).front(), LV2_URID__map);
    }
  }
  implications.needs_feature(plugin.find_feature(LV2_OPTIONS__options), LV2_URID__map);
  implications.needs_feature(resource.first(LV2_OPTIONS__requiredOption), LV2_OPTIONS__options);
  implications.needs_feature(resource.find(LV2_CORE__extensionData, LV2_WORKER__interface), LV2_WORKER__schedule);
  implications.needs_extension(plugin.find_feature(LV2_WORKER__schedule), LV2_WORKER__interface);
  implications.needs_feature(resource.first(LV2_STATE__state), LV2_STATE__loadDefaultState);
  implications.needs_property(plugin.find_feature(LV2_STATE__loadDefaultState), LV2_STATE__state);
  implications.needs_extension(plugin.find_feature(LV2_STATE__loadDefaultState), LV2_STATE__interface);
  implications.needs_extension(plugin.find_feature(LV2_STATE__threadSafeRestore), LV2_STATE__interface);
}

void check_options(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  if (plugin.requires_feature(LV2_OPTIONS__options) && !plugin.resource.has(LV2_OPTIONS__requiredOption)) {
    findings.add(option_advice, plugin.find_feature(LV2_OPTIONS__options)->place(),
                 "the plugin requires options, but no option in particular");
  }
  for (const std::string_view property : {LV2_OPTIONS__requiredOption, LV2_OPTIONS__supportedOption}) {
    for (const Statement* statement : plugin.resource.all(property)) {
      const Resource option = plugin.resource.follow(*statement);
      if (!option.statements().empty() && !is_instance(bundle.ontology, option, LV2_OPTIONS__Option) &&
          !is_instance(bundle.ontology, option, LV2_CORE_PREFIX "Parameter")) {
        findings.add(option_advice, statement->place(), "{} is not typed opts:Option", option.term().shown());
      }
    }
  }
}

} // namespace

void check_features(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  check_uris(bundle, plugin, findings);
  check_implications(plugin, findings);
  check_options(bundle, plugin, findings);
  if (const Statement* feature = plugin.find_feature(LV2_CORE__inPlaceBroken)) {
    const bool is_required = plugin.requires_feature(LV2_CORE__inPlaceBroken);
    findings
      .add(in_place_broken, feature->place(), "{}",
           is_required ? "the plugin needs separate buffers for its inputs and outputs"
                       : "lv2:inPlaceBroken is optional, so it binds no host")
      .lowered_to(is_required ? Severity::note : Severity::warning);
  }
}

} // namespace lv2check
