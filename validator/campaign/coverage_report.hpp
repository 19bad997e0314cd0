#pragma once

#include "validator/findings/findings.hpp"
#include "validator/findings/report.hpp"
#include "validator/model/plugin.hpp"
#include "validator/search/coverage.hpp"

#include <optional>

namespace lv2check {

/// Nothing if the library's code could not be read, or none of it was seen to run.
///
/// The two lists hold the blocks that had been reached before the search, and by its end.
std::optional<CodeCoverage> summarise_coverage(const Coverage& coverage, const std::vector<bool>& before_search,
                                               const std::vector<bool>& after_search);

/// Notes the calls of the heap and of locks that are in reach of the audio calls, and that no script has made.
void check_unreached_calls(const Plugin& plugin, const Coverage& coverage, Findings& findings);

} // namespace lv2check
