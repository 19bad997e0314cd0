#pragma once

#include "validator/findings/report.hpp"
#include "validator/gate/config.hpp"

namespace lv2check {

/// Decides which findings count: sets their severities, and marks those that are suppressed or in the baseline.
///
/// `baseline` may be null. A finding that is covered in only some of its places is split in two.
void apply_gate(const Config& config, const Report* baseline, Report& report);

} // namespace lv2check
