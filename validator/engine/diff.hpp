#pragma once

#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

/// Compares the data of two releases, each a bundle or a folder of them. Throws Failure if either cannot be read.
Report diff(const std::string& old_target, const std::string& new_target, bool is_strict);

} // namespace lv2check
