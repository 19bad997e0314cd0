#pragma once

#include "validator/base/stack.hpp"

namespace lv2check {

/// Adds names and source lines, expands inlined calls, and drops the C library's frames below the plugin's.
///
/// Safe to call from any thread. Each address is looked up once.
Stack symbolise(const Stack& addresses);

/// For a frame that has its names from elsewhere.
std::uint64_t function_start(const Frame& frame);

} // namespace lv2check
