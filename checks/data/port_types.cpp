#include "checks/data/data_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/text.hpp"
#include "validator/model/spelling.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/morph/morph.h>
#include <lv2/options/options.h>

namespace lv2check {
namespace {

const Rule port_direction{{
  .id = "port/direction",
  .severity = Severity::error,
  .spec = LV2_CORE__Port,
  .summary = "Each port is an input or an output",
  .help = "give the port exactly one of the types lv2:InputPort and lv2:OutputPort",
  .details = "The specification does not rule out a plain lv2:Port, or a port with both directions. Hosts cannot agree "
             "on what to do with those, so they are warnings.",
}};

const Rule port_type{{
  .id = "port/type",
  .severity = Severity::error,
  .spec = LV2_CORE__Port,
  .summary = "Each port has one type that says what it carries",
  .help = "give the port one type such as lv2:AudioPort, lv2:ControlPort, lv2:CVPort or atom:AtomPort",
}};

const Rule morph{{
  .id = "port/morph",
  .severity = Severity::error,
  .spec = LV2_MORPH__MorphPort,
  .summary = "A morph port lists the types that it can take, and its plugin has the options interface",
  .help = "list each type with morph:supportsType, and let hosts set morph:currentType through opts:interface",
  .details = "A missing options interface, and morph:currentType in the data, are warnings.",
}};

void check_direction(const Port& port, Findings& findings)
{
  if (port.direction != Direction::unknown) {
    return;
  }
  if (const Statement* output = port.resource.find(uri::rdf_type, LV2_CORE__OutputPort)) {
    findings.add(port_direction, output->place(), "{} is both an input and an output", port.label())
      .lowered_to(Severity::warning);
    return;
  }
  Draft& draft =
    findings.add(port_direction, port.resource.place(), "{} is neither an input nor an output", port.label())
      .lowered_to(port.resource.is_a(LV2_CORE__Port) ? Severity::warning : Severity::error);
  const Statement* slip = find_misspelt_value(port.resource, uri::rdf_type, LV2_CORE__OutputPort);
  const bool is_output = slip != nullptr && lower_case(local_name(slip->object.text())).starts_with('o');
  point_at_misspelt_value(draft, port.resource, uri::rdf_type, is_output ? LV2_CORE__OutputPort : LV2_CORE__InputPort);
}

/// Anyone may define a type of port, but no host knows a slip for a standard one.
void check_spelling(const Ontology& ontology, const Port& port, const Statement& type, Findings& findings)
{
  const auto slip = find_misspelling(ontology, type.object.text());
  if (slip && ontology.is_subclass(slip->meant, LV2_CORE__Port)) {
    findings.add(port_type, type.place(), "no host knows the type {} of {}; did you mean {}?", type.object.shown(),
                 port.label(), short_uri(slip->meant));
  }
}

void check_morphing(const Plugin& plugin, const Port& port, Findings& findings)
{
  const Statement* manual = port.resource.find(uri::rdf_type, LV2_MORPH__MorphPort);
  const Statement* type = manual != nullptr ? manual : port.resource.find(uri::rdf_type, LV2_MORPH__AutoMorphPort);
  if (manual != nullptr && !port.resource.has(LV2_MORPH__supportsType)) {
    point_at_misspelt_property(
      findings.add(morph, manual->place(), "{} can morph, but has no morph:supportsType", port.label()), port.resource,
      LV2_MORPH__supportsType);
  }
  if (const Statement* current = port.resource.first(LV2_MORPH__currentType)) {
    findings.add(morph, current->predicate_place(), "morph:currentType is an option, and does not belong in the data")
      .lowered_to(Severity::warning);
  }
  if (type != nullptr && !states_or_misspells(plugin.resource, LV2_CORE__extensionData, LV2_OPTIONS__interface)) {
    findings
      .add(morph, type->place(), "{} can morph, but the plugin declares no opts:interface to switch it with",
           port.label())
      .lowered_to(Severity::warning);
  }
}

void check_data_type(const Ontology& ontology, const Port& port, Findings& findings)
{
  const Statements types = data_types(port);
  Statements formats = types;
  std::erase_if(formats, [](const Statement* type) { return kind_of_class(type->object) == PortKind::unknown; });
  if (types.empty()) {
    findings.add(port_type, port.resource.place(), "no type says what {} carries", port.label());
  } else if (types.size() == 1 && port.direction != Direction::unknown) {
    check_spelling(ontology, port, *types.front(), findings);
  } else if (formats.size() > 1) {
    findings
      .add(port_type, formats[1]->place(), "{} is both {} and {}, so hosts have to guess its buffer", port.label(),
           formats[0]->object.shown(), formats[1]->object.shown())
      .lowered_to(Severity::warning);
  }
}

} // namespace

void check_port_types(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  for (const Port& port : plugin.ports) {
    if (port.resource.has(uri::rdf_type)) {
      check_direction(port, findings);
      check_data_type(bundle.ontology, port, findings);
      check_morphing(plugin, port, findings);
    } else if (!port.resource.statements().empty()) {
      findings.add(port_type, port.resource.place(), "{} has no types at all", port.label())
        .advising("state its direction and what it carries, as in \"a lv2:InputPort, lv2:AudioPort\"");
    }
  }
}

} // namespace lv2check
