#pragma once

#include "validator/protocol/job.hpp"

namespace lv2check::runner {

/// Loads the job's plugin and plays its script. Stops early if the plugin cannot be found or refuses.
///
/// Returns whether it has left no instance behind, so that another script can follow.
bool play(const Job& job);

} // namespace lv2check::runner
