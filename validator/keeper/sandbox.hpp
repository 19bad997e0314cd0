#pragma once

#include <string>
#include <string_view>

namespace lv2check::keeper {

/// Cuts this process off from the network, and from writing outside one folder, as far as the kernel allows.
///
/// `needed_folder` is sure to stay readable. Returns the protections that took effect, separated by commas.
/// This guards against accidents, not against malicious code.
///
/// `start_server` may be null. What it starts shares the network and the shared memory, and may write where it likes.
std::string enter_sandbox(const std::string& writable_folder, std::string_view needed_folder, void (*start_server)());

} // namespace lv2check::keeper
