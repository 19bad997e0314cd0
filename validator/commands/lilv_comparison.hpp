#pragma once

#include "validator/commands/lilv_client.hpp"
#include "validator/commands/work.hpp"
#include "validator/protocol/host_view.hpp"

#include <optional>

namespace lv2check {

/// Sets what lilv makes of a bundle beside what we do.
class LilvComparison {
public:
  explicit LilvComparison(BundleWork& work) : work_{work} {}

  /// Changes nothing in the bundle's work, so it can run beside the other checks.
  ///
  /// lilv reads far more slowly than we do. With `is_brief`, a large bundle's plainly written plugins are only sampled.
  void ask(HostViewer& viewer, bool is_brief);

  /// For when the plugins' data checks are done.
  void compare();

private:
  BundleWork& work_;
  Work asking_;
  std::vector<std::string> loaded_uris_;
  bool was_asked_ = false;
  std::optional<HostView> view_;
};

} // namespace lv2check
