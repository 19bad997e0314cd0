#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lv2check {

struct Frame {
  std::string module;       ///< The library's path.
  std::uint64_t offset = 0; ///< The instruction's address in that file, as addr2line takes it.
  std::string function{};   ///< Empty where the library is stripped.
  std::string file{};       ///< Empty without debug information.
  std::uint32_t line = 0;
};

/// Innermost frame first.
using Stack = std::vector<Frame>;

/// Whether a frame is in the C library or the dynamic loader.
bool is_in_c_runtime(const Frame& frame);

/// Whether a frame is in the C or C++ standard library, or in a template from the latter.
bool is_in_standard_library(const Frame& frame);

} // namespace lv2check
