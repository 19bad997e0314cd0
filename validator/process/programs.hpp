#pragma once

#include <string>
#include <string_view>
#include <vector>

// Finds the programs that lv2check starts.
namespace lv2check {

/// The path of one of the programs that come with lv2check, or "".
std::string find_helper(std::string_view name);

/// The same for one that every installation has. Throws Failure if it is not there.
std::string helper_path(std::string_view name);

/// The absolute path of a program on PATH, or "".
std::string find_program(std::string_view name);

/// The absolute paths of the folders that an environment variable lists.
std::vector<std::string> folders_in(const char* variable);

} // namespace lv2check
