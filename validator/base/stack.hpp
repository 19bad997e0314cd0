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
  std::uint64_t function_offset = 0; ///< Where the function starts, which even a stripped library tells.
  bool is_frameworks = false;        ///< It is known to be the code of a framework, and not of the plugin's author.
  std::string source{};              ///< The text of its line, for the author's innermost frame.
};

/// Innermost frame first.
using Stack = std::vector<Frame>;

/// Whether a frame is in the C library or the dynamic loader.
bool is_in_c_runtime(const Frame& frame);

/// Whether a frame is in a sanitizer's runtime or valgrind's.
bool is_in_checker(const Frame& frame);

/// Whether a frame is in one of those, in the C++ standard library, or in one of its templates.
bool is_in_standard_library(const Frame& frame);

/// Whether it is in neither that nor a framework.
bool is_authors(const Frame& frame);

/// Whether a frame is in the inner workings of the C library's allocator.
bool is_in_heap_bookkeeping(const Frame& frame);

/// Whether a call is the loader's, making room for thread-local variables, or that of a sanitizer's report.
bool is_toolchains_doing(const Stack& stack);

/// Whether a call is made on the way from a failed assertion or an uncaught exception to the end of the process.
bool is_aborting(const Stack& stack);

} // namespace lv2check
