#pragma once

#include <string>

// Questions to lilv, which is asked in a process of its own since a bad bundle can crash or block it.
namespace lv2check {

/// The bundle that a host would load for a plugin URI. Throws Failure if there is none.
std::string find_installed_plugin(const std::string& uri);

} // namespace lv2check
