#pragma once

#include "validator/emit/c_parts.hpp"
#include "validator/protocol/job.hpp"

#include <string>

namespace lv2check {

/// The statements for one step of a job, each on a line. Adds the tags of the sections that they need.
///
/// Throws Failure for a step that a C reproducer cannot take.
std::string c_statements(const Job& job, const Step& step, Tags& tags);

/// The initialiser of an array of Property.
std::string c_state(const State& state);

} // namespace lv2check
