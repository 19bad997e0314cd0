#pragma once

#include "validator/base/embedded_file.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace lv2check {

/// Something that a framework does wrong in every plugin that is made with it. The texts are globs.
struct KnownFault {
  std::string rule;
  std::string message;
  std::string after;              ///< The calls of the reproducer.
  std::vector<std::string> marks; ///< If there are any, the library holds one of them. For faults of some versions.
  /// With no debug information, calls from more places than this may include an author's that was inlined.
  std::optional<std::uint32_t> most_sites;
  std::string help; ///< What the plugin's author can do about it.
};

/// One file of reports/frameworks. docs/frameworks.md describes the format.
struct FrameworkProfile {
  std::string name;
  std::vector<std::string> marks;     ///< A library that holds one of these texts is made with it.
  std::vector<std::string> files;     ///< Globs for its source files,
  std::vector<std::string> functions; ///< and for its functions, where there are symbols but no source lines.
  std::vector<KnownFault> faults{};
};

const std::vector<FrameworkProfile>& framework_profiles();

std::vector<EmbeddedFile> embedded_frameworks();

} // namespace lv2check
