#pragma once

#include "validator/protocol/job.hpp"
#include "validator/protocol/observation.hpp"

#include <functional>

// Outcomes that leave a question open, which playing the job in another way settles.
namespace lv2check {

using PlayJob = std::function<Outcome(const Job&)>;

/// Leaves the sandbox's refusals in an outcome only if they are shown to be why the job ended early.
void settle_refusals(const Job& job, const PlayJob& play, Outcome& outcome);

/// Where only the damage beside a heap block was found, catches the write that does it.
void catch_late_writes(const Job& job, const PlayJob& play, Outcome& outcome);

} // namespace lv2check
