#pragma once

#include "validator/gate/baseline.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// A baseline without the faults that a run has looked for and not found.
struct TrimmedBaseline {
  Report rest{};
  std::vector<std::string> dropped{}; ///< A line for each error and warning, sorted.
};

/// `matched` is made of `old`, and has been held against all of `report`.
TrimmedBaseline trim_baseline(const Report& old, const Baseline& matched, const Report& report);

} // namespace lv2check
