#include "checks/shared/bounds.hpp"

#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace lv2check {
namespace {

/// "0,5" reads as the two values 0 and 5, and "5,5" as the same value twice, which is one.
std::optional<Place> find_decimal_comma(const Statement& statement)
{
  const Place place = statement.place();
  const std::string_view rest = place.file->text().substr(place.span.offset + place.span.length);
  if (!statement.object.integer() || !rest.starts_with(',')) {
    return std::nullopt;
  }
  const std::size_t length = std::min(rest.find_first_not_of("0123456789", 1), rest.size());
  if (length == 1) {
    return std::nullopt;
  }
  return Place{place.file, {place.span.offset, place.span.length + static_cast<std::uint32_t>(length)}};
}

} // namespace

bool check_single_number(const Resource& resource, std::string_view property, std::string_view owner, const Rule& rule,
                         Findings& findings)
{
  const Statements values = resource.distinct(property);
  if (values.empty()) {
    return true;
  }
  if (const auto comma = find_decimal_comma(*values[0])) {
    findings.add(rule, *comma, "{} has a decimal comma, so Turtle reads it as two values", comma->text())
      .advising("write a decimal point; if a program writes this file, have it format numbers in the \"C\" locale");
  } else if (values.size() > 1) {
    findings.add(rule, values[1]->place(), "{} of {} is both {} and {}", short_uri(property), owner,
                 values[0]->object.shown(), values[1]->object.shown());
  } else if (!values[0]->object.number()) {
    findings
      .add(rule, values[0]->place(), "{} of {} is {}, which hosts do not read as a number", short_uri(property), owner,
           values[0]->object.shown())
      .lowered_to(Severity::warning);
  } else {
    return true;
  }
  return false;
}

bool check_range_values(const Resource& resource, std::string_view owner, const Rule& rule, Findings& findings)
{
  bool are_numbers = true;
  for (const std::string_view property : {LV2_CORE__default, LV2_CORE__minimum, LV2_CORE__maximum}) {
    are_numbers = check_single_number(resource, property, owner, rule, findings) && are_numbers;
  }
  return are_numbers;
}

bool is_within(double value, std::optional<double> minimum, std::optional<double> maximum)
{
  const double slack =
    std::isfinite(value) ? std::abs(value) * static_cast<double>(std::numeric_limits<float>::epsilon()) : 0;
  return value + slack >= minimum.value_or(value) && value - slack <= maximum.value_or(value);
}

bool fits_port(const Port& port, double value)
{
  // Bounds that are the wrong way round have their own finding.
  if (is_within(value, port.minimum, port.maximum) || (port.minimum && port.maximum && *port.minimum > *port.maximum)) {
    return true;
  }
  constexpr double lowest_rate = 8000;
  constexpr double highest_rate = 192000;
  return port.has_property(LV2_CORE__sampleRate) &&
         (!port.minimum || value >= std::min(*port.minimum * lowest_rate, *port.minimum * highest_rate)) &&
         (!port.maximum || value <= std::max(*port.maximum * lowest_rate, *port.maximum * highest_rate));
}

std::string describe_bounds(std::optional<double> minimum, std::optional<double> maximum)
{
  if (minimum && maximum) {
    return fmt::format("{} to {}", *minimum, *maximum);
  }
  return minimum ? fmt::format("at least {}", *minimum) : fmt::format("at most {}", maximum.value_or(0));
}

} // namespace lv2check
