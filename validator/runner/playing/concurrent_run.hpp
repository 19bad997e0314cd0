#pragma once

#include "validator/protocol/script.hpp"
#include "validator/runner/playing/instance.hpp"

namespace lv2check::runner {

/// Runs two instances on two threads.
///
/// Chance alone would seldom overlap them, so with `can_interrupt` the first block is staged: when the first instance
/// starts to write its output, it is held up until the second has run.
void run_together(Instance& first, Instance& second, const step::RunTogether& step, bool can_interrupt);

} // namespace lv2check::runner
