#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lv2check {

/// Where each function of a library starts, in order. They come from its table for unwinding, which stripping leaves.
///
/// Empty if the file cannot be read or has no such table.
std::vector<std::uint64_t> read_function_starts(const std::string& path);

} // namespace lv2check
