#pragma once

#include "validator/findings/findings.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// Writes the output, what it was held against, and their difference, for a finding that has them. `number` starts the
/// files' names. Returns their paths. Throws Failure.
std::vector<std::string> write_wav_files(const Draft& draft, const std::string& folder, std::size_t number);

} // namespace lv2check
