#pragma once

#include <string>
#include <string_view>

namespace lv2check::keeper {

/// Cuts this process off from the network, and from writing outside one folder, as far as the kernel allows.
///
/// `needed_folder` is sure to stay readable. Returns the protections that took effect, separated by commas.
/// This guards against accidents, not against malicious code.
std::string enter_sandbox(const std::string& writable_folder, std::string_view needed_folder);

/// The same, but leaves open what an X client needs: local sockets, shared memory and the graphics card.
std::string enter_sandbox_with_display(const std::string& writable_folder);

} // namespace lv2check::keeper
