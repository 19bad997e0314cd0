#pragma once

#include "validator/commands/options.hpp"
#include "validator/findings/report.hpp"

#include <functional>
#include <string_view>

namespace lv2check {

/// Told, from any thread but never from two at once, which plugin is being started and how many are done.
using ProgressListener = std::function<void(std::size_t done, std::size_t total, std::string_view plugin_uri)>;

/// Checks everything that the options name. Throws Failure if there is nothing to check.
Report check(const CheckOptions& options, const ProgressListener& on_progress);

} // namespace lv2check
