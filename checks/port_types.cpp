#include "checks/data_checks.hpp"

#include "checks/typos.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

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
  point_at_misspelt_value(draft, port.resource, uri::rdf_type, LV2_CORE__OutputPort);
  if (draft.remark.empty()) {
    point_at_misspelt_value(draft, port.resource, uri::rdf_type, LV2_CORE__InputPort);
  }
}

void check_data_type(const Port& port, Findings& findings)
{
  const Statements types = data_types(port);
  Statements formats = types;
  std::erase_if(formats, [](const Statement* type) { return kind_of_class(type->object) == PortKind::unknown; });
  if (types.empty()) {
    findings.add(port_type, port.resource.place(), "no type says what {} carries", port.label());
  } else if (formats.size() > 1) {
    findings
      .add(port_type, formats[1]->place(), "{} is both {} and {}, so hosts have to guess its buffer", port.label(),
           formats[0]->object.shown(), formats[1]->object.shown())
      .lowered_to(Severity::warning);
  }
}

} // namespace

void check_port_types(const Plugin& plugin, Findings& findings)
{
  for (const Port& port : plugin.ports) {
    if (port.resource.has(uri::rdf_type)) {
      check_direction(port, findings);
      check_data_type(port, findings);
    } else if (!port.resource.statements().empty()) {
      findings.add(port_type, port.resource.place(), "{} has no types at all", port.label())
        .advising("state its direction and what it carries, as in \"a lv2:InputPort, lv2:AudioPort\"");
    }
  }
}

} // namespace lv2check
