#pragma once

#include "validator/base/containers.hpp"

#include <string>
#include <vector>

namespace lv2check {

struct BundleTarget {
  std::string path;                       ///< As the user wrote it, without a trailing slash.
  std::vector<std::string> plugin_uris{}; ///< If not empty, the only plugins to check.

  bool includes(const std::string& uri) const { return plugin_uris.empty() || contains(plugin_uris, uri); }
};

/// The bundles that the command line means, each once. Throws Failure for a target that leads to none.
std::vector<BundleTarget> resolve_targets(const std::vector<std::string>& targets);

} // namespace lv2check
