#pragma once

#include "validator/base/embedded_file.hpp"

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

// The fixed parts of a C reproducer, in parts/. A section from "//#if a b" to "//#end" is kept if the program has one
// of those tags: its rule, the names of its steps, and a few more.

using Tags = std::set<std::string, std::less<>>;

/// The parts whose names start with one of these digits, without the sections that are not needed.
std::string c_parts(std::string_view digits, const Tags& tags);

/// Whether some section is for this tag. A rule that has none cannot be judged in C.
bool has_c_section(std::string_view tag);

std::vector<EmbeddedFile> embedded_c_parts();

} // namespace lv2check
