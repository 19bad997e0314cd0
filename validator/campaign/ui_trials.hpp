#pragma once

#include "validator/campaign/hunt.hpp"
#include "validator/findings/report.hpp"

#include <optional>

namespace lv2check {

/// Plays all that there is for a UI with no obstacle. `factor` multiplies the budgets. Empty if it never showed.
std::optional<UiUse> use_ui(const Resource& ui, Hunt& hunt, ProcessExecutor& executor, std::uint64_t factor,
                            std::uint32_t seed, Findings& findings);

} // namespace lv2check
