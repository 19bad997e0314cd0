#pragma once

#include <string_view>

namespace lv2check {

/// A file that the build has compiled in.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

} // namespace lv2check
