#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/plugin.hpp"

#include <optional>

namespace lv2check {

/// Reports unless the resource has at most one value for the property, and that is a number.
///
/// Two values are an error, and a value that is no number is a warning. Returns whether all is well.
bool check_single_number(const Resource& resource, std::string_view property, std::string_view owner, const Rule& rule,
                         Findings& findings);

/// The same for lv2:default, lv2:minimum and lv2:maximum.
bool check_range_values(const Resource& resource, std::string_view owner, const Rule& rule, Findings& findings);

/// Whether a value lies within bounds once it is a float, which is what a port holds.
bool is_within(double value, std::optional<double> minimum, std::optional<double> maximum);

/// The same for a port, where lv2:sampleRate lets a value be a fraction of the rate or be in hertz.
bool fits_port(const Port& port, double value);

/// "0 to 1", "at least 0" or "at most 1".
std::string describe_bounds(std::optional<double> minimum, std::optional<double> maximum);

} // namespace lv2check
