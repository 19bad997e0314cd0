#pragma once

#include <string>
#include <string_view>

namespace lv2check {

/// A string that holds exactly these bytes. All text from a bundle gets into a program this way, and never as a
/// comment.
std::string c_string(std::string_view bytes);

/// A constant with exactly this value.
std::string c_number(float value);
std::string c_number(double value);

/// "guarded-end" as "GUARDED_END".
std::string c_constant(std::string_view name);

} // namespace lv2check
