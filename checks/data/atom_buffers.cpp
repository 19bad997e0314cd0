#include "checks/data/data_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/spelling.hpp"

#include <lv2/atom/atom.h>
#include <lv2/resize-port/resize-port.h>

namespace lv2check {
namespace {

const Rule buffer_type_rule{{
  .id = "atom/buffer-type",
  .severity = Severity::error,
  .spec = LV2_ATOM__bufferType,
  .summary = "An atom port lists the atom types that it can be connected to",
  .help = "a host may connect only what is listed; for events, write \"atom:bufferType atom:Sequence\"",
}};

const Rule as_large_as{{
  .id = "port/as-large-as",
  .severity = Severity::error,
  .spec = LV2_RESIZE_PORT__asLargeAs,
  .summary = "rsz:asLargeAs names a port of the same plugin",
  .help = "hosts cannot size the buffer; write the other port's symbol",
}};

void check_buffer_types(const Ontology& ontology, const Port& port, Findings& findings)
{
  const Statements types = port.resource.all(LV2_ATOM__bufferType);
  if (types.empty()) {
    point_at_misspelt_property(
      findings.add(buffer_type_rule, port.resource.place(), "{} has no atom:bufferType", port.label()), port.resource,
      LV2_ATOM__bufferType);
  }
  for (const Statement* type : types) {
    const std::string_view uri = type->object.text();
    const bool is_known = ontology.find(uri) != nullptr || find_misspelling(ontology, uri);
    if (!type->object.is_uri() || (is_known && !ontology.is_subclass(uri, LV2_ATOM__Atom))) {
      point_at_misspelt_value(
        findings.add(buffer_type_rule, type->place(), "{} is no type of atom", type->object.shown()), port.resource,
        LV2_ATOM__bufferType, LV2_ATOM__Sequence);
    }
  }
}

} // namespace

void check_atom_ports(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  for (const Port& port : plugin.ports) {
    if (port.kind == PortKind::atom) {
      check_buffer_types(bundle.ontology, port, findings);
    }
    for (const Statement* other : port.resource.all(LV2_RESIZE_PORT__asLargeAs)) {
      if (plugin.find_port(other->object.text()) == nullptr) {
        findings.add(as_large_as, other->place(), "{} is to be as large as {}, which is no port's symbol", port.label(),
                     other->object.shown());
      }
    }
  }
}

} // namespace lv2check
