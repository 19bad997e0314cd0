#pragma once

#include "validator/campaign/hunt.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// Offers each path parameter a missing file, an empty one, a sound and the samples. Says so if none was taken.
void try_files(Hunt& hunt, ProcessExecutor& executor, const Search& search, const std::vector<std::string>& samples,
               Findings& findings);

} // namespace lv2check
