#pragma once

#include "validator/campaign/examination.hpp"

#include <optional>
#include <string>

namespace lv2check {

/// The finding that a proof makes, with its reproducer and all that this says of it.
///
/// `bundle_path` is what the reproducer calls the bundle. With a `recurrence`, the finding is intermittent.
Draft with_reproducer(const Plugin& plugin, Executor& executor, Ledger& ledger, Suspect proof,
                      const std::string& bundle_path, std::optional<Recurrence> recurrence = {});

} // namespace lv2check
