#include "checks/data/data_checks.hpp"
#include "checks/shared/bounds.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/spelling.hpp"
#include "validator/model/uris.hpp"

#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>
#include <lv2/parameters/parameters.h>
#include <lv2/patch/patch.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule description{{
  .id = "parameter/description",
  .severity = Severity::warning,
  .spec = LV2_CORE_PREFIX "Parameter",
  .summary = "A parameter has a label and a type of value",
  .help = "hosts make no control for it otherwise; describe it with rdfs:label and rdfs:range, such as atom:Float",
}};

const Rule bounds{{
  .id = "parameter/range",
  .severity = Severity::error,
  .spec = LV2_CORE__default,
  .summary = "A numeric parameter's default, minimum and maximum are each one number, in order",
  .help = "write one plain number for each, with the default between the bounds",
  .details = "Two values break the ontology and are an error. The rest are warnings.",
}};

const Rule no_port{{
  .id = "parameter/port",
  .severity = Severity::warning,
  .spec = LV2_PATCH__writable,
  .summary = "A plugin with parameters has an atom port for their messages",
  .help = "hosts cannot reach the parameters; add an atom sequence port with \"atom:supports patch:Message\"",
  .details = "Writable parameters need an input, and readable ones an output.",
}};

const Rule wet_dry{{
  .id = "parameter/wet-dry-range",
  .severity = Severity::note,
  .spec = LV2_PARAMETERS__wetDryRatio,
  .summary = "A wet/dry ratio spans 0 to 1, or 0 to 100",
  .help = "hosts that map controls by designation expect one of these ranges",
}};

bool is_numeric(const Ontology& ontology, const Resource& parameter)
{
  return ontology.is_subclass(parameter.value(uri::rdfs_range).text(), LV2_ATOM__Number);
}

void check_description(const Ontology& ontology, const Resource& parameter, Findings& findings)
{
  const std::string name = parameter.term().shown();
  const Definition* definition = ontology.find(parameter.term().text());
  if (parameter.statements().empty()) {
    if (definition == nullptr && !find_misspelling(ontology, parameter.term().text())) {
      findings.add(description, parameter.place(), "nothing is said about the parameter {}", name);
    }
  } else if ((definition == nullptr || definition->ranges.empty()) &&
             !states_or_misspells(parameter, uri::rdfs_range)) {
    findings.add(description, parameter.statements().front()->subject_place(), "the parameter {} has no rdfs:range",
                 name);
  } else if (!is_lv2_term(parameter.term().text()) && !states_or_misspells(parameter, uri::rdfs_label)) {
    findings.add(description, parameter.statements().front()->subject_place(), "the parameter {} has no rdfs:label",
                 name);
  }
}

void check_bounds(const Resource& parameter, Findings& findings)
{
  const std::string name = parameter.term().shown();
  if (!check_range_values(parameter, name, bounds, findings)) {
    return;
  }
  const auto minimum = parameter.value(LV2_CORE__minimum).number();
  const auto maximum = parameter.value(LV2_CORE__maximum).number();
  const auto initial = parameter.value(LV2_CORE__default).number();
  if (minimum && maximum && *minimum > *maximum) {
    findings.add(bounds, parameter.first(LV2_CORE__minimum)->place(), "the minimum of {} is above its maximum", name)
      .lowered_to(Severity::warning);
  } else if (initial && !is_within(*initial, minimum, maximum)) {
    findings
      .add(bounds, parameter.first(LV2_CORE__default)->place(), "the default of {} is {}, but its range is {}", name,
           *initial, describe_bounds(minimum, maximum))
      .lowered_to(Severity::warning);
  }
}

void check_message_port(const Plugin& plugin, std::string_view access, Direction direction, Findings& findings)
{
  const auto carries_messages = [&](const Port& port) {
    return port.direction == direction && (port.kind == PortKind::atom || port.kind == PortKind::unknown);
  };
  if (const Statement* parameter = plugin.resource.first(access);
      parameter != nullptr && std::none_of(plugin.ports.begin(), plugin.ports.end(), carries_messages)) {
    findings
      .add(no_port, parameter->predicate_place(), "the plugin has {} parameters, but no atom {}", local_name(access),
           direction == Direction::input ? "input" : "output")
      .caused_by(access);
  }
}

} // namespace

void check_parameters(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  for (const Resource& parameter : parameters_of(plugin)) {
    check_description(bundle.ontology, parameter, findings);
    if (is_numeric(bundle.ontology, parameter)) {
      check_bounds(parameter, findings);
    }
  }
  check_message_port(plugin, LV2_PATCH__writable, Direction::input, findings);
  check_message_port(plugin, LV2_PATCH__readable, Direction::output, findings);
  for (const Port& port : plugin.ports) {
    const Statement* role = port.resource.find(LV2_CORE__designation, LV2_PARAMETERS__wetDryRatio);
    if (role != nullptr && port.minimum && port.maximum &&
        !(is_within(*port.minimum, 0, 0) && (is_within(*port.maximum, 1, 1) || is_within(*port.maximum, 100, 100)))) {
      findings.add(wet_dry, role->place(), "{} spans {}", port.label(), describe_bounds(port.minimum, port.maximum));
    }
  }
}

} // namespace lv2check
