#pragma once

#include "validator/findings/report.hpp"
#include "validator/gate/config.hpp"

namespace lv2check {

/// What would do as well as the configuration and the baseline that a run had.
struct Leftovers {
  std::vector<std::size_t> unused_suppressions{}; ///< Their positions in the configuration.
  std::optional<Report> needed_baseline{};
};

/// Decides which findings count: sets their severities, and marks those that are suppressed or in the baseline.
///
/// `baseline` may be null. A finding that is covered in only some of its places is split in two.
Leftovers apply_gate(const Config& config, const Report* baseline, Report& report);

} // namespace lv2check
