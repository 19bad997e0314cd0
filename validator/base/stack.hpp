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

/// Whether a frame is in a sanitizer's runtime or valgrind's.
bool is_in_checker(const Frame& frame);

/// Whether a frame is in one of those, in the C++ standard library, or in one of its templates.
bool is_in_standard_library(const Frame& frame);

} // namespace lv2check
