#pragma once

#include "validator/protocol/facts.hpp"

namespace lv2check::runner {

/// What the present script has cost so far. Only the host's thread counts, since the others do as the timing allows.
inline constinit thread_local seen::Effort effort{};

} // namespace lv2check::runner
