#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lv2check {

std::string to_base64(std::string_view bytes);

/// Empty if the text is anything else.
std::optional<std::string> from_base64(std::string_view text);

} // namespace lv2check
