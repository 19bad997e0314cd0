#include "checks/data/data_checks.hpp"
#include "checks/shared/bounds.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/port-props/port-props.h>
#include <lv2/units/units.h>

#include <cmath>

namespace lv2check {
namespace {

const Rule logarithmic{{
  .id = "port/logarithmic",
  .severity = Severity::error,
  .spec = LV2_PORT_PROPS__logarithmic,
  .summary = "A logarithmic port has a minimum and a maximum of the same sign, and neither is zero",
  .help = "hosts take the logarithm of their ratio; use bounds of one sign, or drop the property",
  .details =
    "The specification does not discuss a bound of zero, though its formulas break on one, so that is a warning.",
}};

const Rule toggled{{
  .id = "port/toggled",
  .severity = Severity::warning,
  .spec = LV2_CORE__toggled,
  .summary = "A toggle's range has both an off value and an on value",
  .help = "zero and below mean off, and anything above means on; use the range 0 to 1",
}};

const Rule integer{{
  .id = "port/integer",
  .severity = Severity::warning,
  .spec = LV2_CORE__integer,
  .summary = "An integer port's default and bounds are whole numbers",
  .help = "hosts step by 1, and so cannot reach this value; round it, or drop lv2:integer",
}};

const Rule sample_rate{{
  .id = "port/sample-rate",
  .severity = Severity::warning,
  .spec = LV2_CORE__sampleRate,
  .summary = "The bounds of a port with lv2:sampleRate are fractions of the rate",
  .help = "hosts multiply the bounds by the rate; write 0.5 for the Nyquist frequency, or drop the property",
}};

const Rule misplaced_property{{
  .id = "port/property",
  .severity = Severity::warning,
  .spec = LV2_CORE__portProperty,
  .summary = "A port has what its properties presuppose",
  .help = "hosts cannot act on the property; supply what it needs, or drop it",
  .details =
    "pprops:hasStrictBounds needs a bound, pprops:trigger on an input needs a default, and pprops:expensive and "
    "pprops:causesArtifacts need an input.",
}};

const Rule side_chain{{
  .id = "port/side-chain",
  .severity = Severity::warning,
  .spec = LV2_CORE_PREFIX "isSideChain",
  .summary = "A side-chain port is optional",
  .help = "hosts with no side chains can then use the plugin; handle a NULL buffer and add lv2:connectionOptional",
}};

const Rule cv_range{{
  .id = "port/cv-range",
  .severity = Severity::note,
  .spec = LV2_CORE__CVPort,
  .summary = "A CV port with no unit spans -1 to 1, or 0 to 1",
  .help = "normalised signals can be patched into each other; rescale it, or state its units:unit",
}};

void check_logarithmic(const Port& port, Place place, Findings& findings)
{
  if (!states_or_misspells(port.resource, LV2_CORE__minimum) ||
      !states_or_misspells(port.resource, LV2_CORE__maximum)) {
    findings.add(logarithmic, place, "{} is logarithmic, but lacks a bound", port.label());
  } else if (port.minimum && port.maximum && *port.minimum * *port.maximum <= 0) {
    const bool has_both_signs = *port.minimum * *port.maximum < 0;
    findings
      .add(logarithmic, place, "{} is logarithmic, but its range of {} {} zero", port.label(),
           describe_bounds(port.minimum, port.maximum), has_both_signs ? "crosses" : "touches")
      .lowered_to(has_both_signs ? Severity::error : Severity::warning);
  }
}

void check_integer(const Port& port, Findings& findings)
{
  for (const auto& [property, value] : {std::pair{LV2_CORE__default, port.default_value},
                                        {LV2_CORE__minimum, port.minimum},
                                        {LV2_CORE__maximum, port.maximum}}) {
    if (value && std::floor(*value) < *value && !port.has_property(LV2_CORE__sampleRate)) {
      findings.add(integer, port.resource.first(property)->place(), "{} is an integer port, but its {} is {}",
                   port.label(), local_name(property), *value);
    }
  }
}

void check_presuppositions(const Port& port, Term property, Place place, Findings& findings)
{
  // For an input, port/missing-range has said that these are missing.
  const bool is_covered = port.is_input() && (port.kind == PortKind::control || port.kind == PortKind::cv);
  const bool has_bound = port.resource.has(LV2_CORE__minimum) || port.resource.has(LV2_CORE__maximum);
  if (property.is(LV2_PORT_PROPS__hasStrictBounds) && !has_bound &&
      (!is_covered || port.has_property(LV2_CORE__toggled))) {
    findings.add(misplaced_property, place, "{} has strict bounds, but no bounds", port.label());
  } else if (property.is(LV2_PORT_PROPS__trigger) && port.is_input() && !is_covered &&
             !port.resource.has(LV2_CORE__default)) {
    findings.add(misplaced_property, place, "{} is a trigger, but has no default to return to", port.label());
  } else if ((property.is(LV2_PORT_PROPS__expensive) || property.is(LV2_PORT_PROPS__causesArtifacts)) &&
             port.direction == Direction::output) {
    findings.add(misplaced_property, place, "{} is for inputs, but {} is an output", property.shown(), port.label());
  }
}

void check_property(const Port& port, Term property, Place place, Findings& findings)
{
  // No plugin's frequencies reach this multiple of its rate, while any that are in hertz pass it.
  constexpr double implausible_multiple = 16;
  if (property.is(LV2_PORT_PROPS__logarithmic)) {
    check_logarithmic(port, place, findings);
  } else if (property.is(LV2_CORE__integer)) {
    check_integer(port, findings);
  } else if (property.is(LV2_CORE__toggled) && (port.minimum.value_or(0) > 0 || port.maximum.value_or(1) <= 0)) {
    findings.add(toggled, place, "{} is a toggle, but its range of {} never turns it {}", port.label(),
                 describe_bounds(port.minimum, port.maximum), port.minimum.value_or(0) > 0 ? "off" : "on");
  } else if (property.is(LV2_CORE__sampleRate) && port.maximum.value_or(0) > implausible_multiple) {
    findings.add(sample_rate, place, "the maximum of {} is {} times the sample rate", port.label(), *port.maximum);
  } else if (property.is(LV2_CORE_PREFIX "isSideChain") &&
             !states_or_misspells(port.resource, LV2_CORE__portProperty, LV2_CORE__connectionOptional)) {
    findings.add(side_chain, place, "{} is a side chain, but has to be connected", port.label());
  } else {
    check_presuppositions(port, property, place, findings);
  }
}

bool is_normalised(double minimum, double maximum)
{
  return is_within(maximum, 1, 1) && (is_within(minimum, 0, 0) || is_within(minimum, -1, -1));
}

} // namespace

void check_port_properties(const Plugin& plugin, Findings& findings)
{
  for (const Port& port : plugin.ports) {
    for (const Statement* property : port.resource.all(LV2_CORE__portProperty)) {
      check_property(port, property->object, property->place(), findings);
    }
    // A vendor's subclass, such as MOD's, has ranges of its own.
    if (port.kind == PortKind::cv && data_types(port).size() == 1 && port.minimum && port.maximum &&
        !port.resource.has(LV2_UNITS__unit) && !port.has_property(LV2_CORE__sampleRate) &&
        !is_normalised(*port.minimum, *port.maximum)) {
      findings.add(cv_range, port.resource.first(LV2_CORE__maximum)->place(), "{} has no unit, and spans {}",
                   port.label(), describe_bounds(port.minimum, port.maximum));
    }
  }
}

} // namespace lv2check
