#pragma once

#include "validator/search/coverage.hpp"
#include "validator/search/input.hpp"

#include <vector>

namespace lv2check {

/// Inputs that may turn a comparison the other way: wherever one operand is in the input, the other takes its place.
std::vector<Input> solve(const Plugin& plugin, const Input& input, const Operands& operands);

/// The same input at twice the length, in several ways, for a counter that has yet to get far enough.
std::vector<Input> lengthened(const Input& input);

} // namespace lv2check
