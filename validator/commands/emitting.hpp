#pragma once

#include "validator/commands/replay.hpp"

#include <string>

namespace lv2check {

/// The first reproducer that the options select, as a C program. Throws Failure if it cannot be one.
std::string reproducer_as_c(const ReplayOptions& options);

} // namespace lv2check
