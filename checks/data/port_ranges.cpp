#include "checks/data/data_checks.hpp"
#include "checks/shared/bounds.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/port-props/port-props.h>

namespace lv2check {
namespace {

const Rule range_value{{
  .id = "port/range-value",
  .severity = Severity::error,
  .spec = LV2_CORE__default,
  .summary = "A port's default, minimum and maximum are each one number",
  .help = "write one number, with no quotes",
  .details = "Two values break the ontology and are an error. One value that is not a number is a warning.",
}};

const Rule range_order{{
  .id = "port/range-order",
  .severity = Severity::warning,
  .spec = LV2_CORE__minimum,
  .summary = "A port's minimum is below its maximum",
  .help = "hosts cannot draw or clamp to this range; correct the bounds",
}};

const Rule default_out_of_range{{
  .id = "port/default-out-of-range",
  .severity = Severity::warning,
  .spec = LV2_CORE__default,
  .summary = "An input's default lies within its bounds",
  .help =
    "some hosts clamp the default and some do not, so the plugin starts differently in each; move it or the bound",
  .details = "With lv2:sampleRate the default may be written as a fraction of the rate or in hertz.",
}};

const Rule default_as_fraction{{
  .id = "port/default-as-fraction",
  .severity = Severity::note,
  .spec = LV2_CORE__sampleRate,
  .summary = "The default of an lv2:sampleRate port is in hertz",
  .help =
    "the specification scales only the bounds by the rate, so most hosts start the port at this many hertz, or at "
    "its minimum; write the default in hertz",
}};

const Rule missing_range{{
  .id = "port/missing-range",
  .severity = Severity::warning,
  .spec = LV2_CORE__CVPort,
  .summary = "Control and CV inputs state a default, a minimum and a maximum",
  .help = "hosts have to guess what is missing; add it",
  .details = "A toggle needs no bounds, and a port that the host drives by its designation needs nothing.",
}};

void check_presence(const Port& port, Findings& findings)
{
  if (!port.is_input() || (port.kind != PortKind::control && port.kind != PortKind::cv) ||
      port.is_designated(LV2_CORE__freeWheeling) || port.is_designated(LV2_CORE__enabled)) {
    return;
  }
  std::vector<std::string> missing;
  for (const std::string_view property : {LV2_CORE__default, LV2_CORE__minimum, LV2_CORE__maximum}) {
    // For a logarithmic port, missing bounds are an error of their own.
    const bool needs_bounds = !port.has_property(LV2_CORE__toggled) && !port.has_property(LV2_PORT_PROPS__logarithmic);
    if (!states_or_misspells(port.resource, property) && (property == LV2_CORE__default || needs_bounds)) {
      missing.push_back(short_uri(property));
    }
  }
  if (!missing.empty()) {
    findings.add(missing_range, port.resource.place(), "{} has no {}", port.label(), join(missing, " or "));
  }
}

void check_order(const Port& port, Findings& findings)
{
  if (port.minimum && port.maximum && *port.minimum >= *port.maximum) {
    const bool is_empty = *port.minimum > *port.maximum;
    findings
      .add(range_order, port.resource.first(LV2_CORE__minimum)->place(), "the minimum of {}, {}, is {} its maximum, {}",
           port.label(), *port.minimum, is_empty ? "above" : "the same as", *port.maximum)
      .lowered_to(is_empty ? Severity::warning : Severity::note);
  } else if (port.is_input() && port.default_value && !fits_port(port, *port.default_value)) {
    findings.add(default_out_of_range, port.resource.first(LV2_CORE__default)->place(),
                 "the default of {} is {}, but its range is {}", port.label(), *port.default_value,
                 describe_bounds(port.minimum, port.maximum));
  }
}

void check_scaled_default(const Port& port, Findings& findings)
{
  constexpr double usual_rate = 48000;
  const double value = port.default_value.value_or(0);
  const bool is_fraction = value > 0 && value < 1 && is_within(value, port.minimum, port.maximum);
  if (port.is_input() && port.has_property(LV2_CORE__sampleRate) && is_fraction) {
    findings.add(default_as_fraction, port.resource.first(LV2_CORE__default)->place(),
                 "the default of {} is {} Hz, though {:.0f} Hz at 48 kHz seems to be meant", port.label(), value,
                 value * usual_rate);
  }
}

} // namespace

void check_port_ranges(const Plugin& plugin, Findings& findings)
{
  for (const Port& port : plugin.ports) {
    check_presence(port, findings);
    if (check_range_values(port.resource, port.label(), range_value, findings)) {
      check_order(port, findings);
      check_scaled_default(port, findings);
    }
  }
}

} // namespace lv2check
