#pragma once

#include <string>

namespace lv2check {

/// Starts the Xvfb at this path, which lives for as long as the calling thread. It leaves no file behind.
///
/// Returns the value for DISPLAY. If it does not start, that is "", and the reason has been printed.
std::string start_virtual_display(const std::string& server, int width, int height);

} // namespace lv2check
