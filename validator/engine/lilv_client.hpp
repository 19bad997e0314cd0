#pragma once

#include "validator/protocol/host_view.hpp"

#include <optional>
#include <string>

// Questions to lilv, which is asked in a process of its own since a bad bundle can crash or block it.
namespace lv2check {

/// The bundle that a host would load for a plugin URI. Throws Failure if there is none.
std::string find_installed_plugin(const std::string& uri);

/// Lists every plugin, and loads the data of the given ones.
///
/// Empty if lilv crashes or hangs on the bundle. Throws Failure if it could not be asked.
std::optional<HostView> view_as_host(const std::string& bundle_folder, const std::vector<std::string>& plugin_uris);

} // namespace lv2check
