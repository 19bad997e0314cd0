#include "checks/data/data_checks.hpp"
#include "checks/shared/bounds.hpp"
#include "checks/shared/labels.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <map>

namespace lv2check {
namespace {

const Rule scale_point{{
  .id = "port/scale-point",
  .severity = Severity::error,
  .spec = LV2_CORE__ScalePoint,
  .summary = "A scale point has a label and one number",
  .help = "write it as [ rdfs:label \"...\" ; rdf:value 1 ]",
}};

const Rule scale_point_value{{
  .id = "port/scale-point-value",
  .severity = Severity::warning,
  .spec = LV2_CORE__scalePoint,
  .summary = "A port's scale points are within its range, and differ from each other",
  .help = "hosts cannot select this point; correct its value or the range",
}};

const Rule enumeration{{
  .id = "port/enumeration",
  .severity = Severity::warning,
  .spec = LV2_CORE__enumeration,
  .summary = "An enumeration has scale points, and its default is one of them",
  .help = "hosts show the scale points as a menu, and nothing else can be chosen; add the point",
}};

/// The value of a point that is well formed.
std::optional<double> check_point(const Resource& point, Findings& findings)
{
  if (!check_label(point, "a scale point", scale_point, findings)) {
    return std::nullopt;
  }
  if (!point.has(uri::rdf_value)) {
    point_at_misspelt_property(findings.add(scale_point, point.place(), "a scale point has no rdf:value"), point,
                               uri::rdf_value);
    return std::nullopt;
  }
  return check_single_number(point, uri::rdf_value, "a scale point", scale_point, findings)
           ? point.value(uri::rdf_value).number()
           : std::nullopt;
}

void check_port(const Port& port, Findings& findings)
{
  const Statements links = port.resource.all(LV2_CORE__scalePoint);
  std::map<double, Term> labels;
  bool are_sound = true;
  for (const Statement* link : links) {
    const Resource point = port.resource.follow(*link);
    const std::optional<double> value = check_point(point, findings);
    are_sound = are_sound && value;
    if (!value) {
      continue;
    }
    const Place place = point.first(uri::rdf_value)->place();
    const Term label = point.value(uri::rdfs_label);
    if (const auto [first, is_new] = labels.emplace(*value, label); !is_new && first->second != label) {
      findings.add(scale_point_value, place, "{} and {} are both the value {} of {}", first->second.shown(),
                   label.shown(), *value, port.label());
    } else if (!fits_port(port, *value)) {
      findings.add(scale_point_value, place, "the scale point {} is {}, but the range of {} is {}", label.shown(),
                   *value, port.label(), describe_bounds(port.minimum, port.maximum));
    }
  }

  const Statement* property = port.resource.find(LV2_CORE__portProperty, LV2_CORE__enumeration);
  const auto is_default = [&](const auto& point) {
    return is_within(point.first, port.default_value, port.default_value);
  };
  if (property != nullptr && !states_or_misspells(port.resource, LV2_CORE__scalePoint)) {
    findings.add(enumeration, property->place(), "{} is an enumeration, but has no scale points", port.label());
  } else if (property != nullptr && are_sound && !links.empty() && port.is_input() && port.default_value &&
             fits_port(port, *port.default_value) && std::none_of(labels.begin(), labels.end(), is_default)) {
    findings.add(enumeration, port.resource.first(LV2_CORE__default)->place(),
                 "the default of {}, {}, is none of its scale points", port.label(), *port.default_value);
  }
}

} // namespace

void check_scale_points(const Plugin& plugin, Findings& findings)
{
  for (const Port& port : plugin.ports) {
    check_port(port, findings);
  }
}

} // namespace lv2check
