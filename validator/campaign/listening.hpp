#pragma once

#include "validator/campaign/hunt.hpp"

#include <cstdint>

namespace lv2check {

/// Tries the oracles that listen: at the defaults, and then in as many other situations as `work` pays for.
void listen(Hunt& hunt, ProcessExecutor& executor, const Search& search, std::uint64_t work, Findings& findings);

} // namespace lv2check
