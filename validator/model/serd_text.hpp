#pragma once

#include <cstdint>
#include <string>

// serd, sord and sratom spell their strings as uint8_t.
namespace lv2check {

inline const std::uint8_t* as_bytes(const std::string& text)
{
  return reinterpret_cast<const std::uint8_t*>(text.c_str());
}

inline const char* as_chars(const std::uint8_t* text)
{
  return reinterpret_cast<const char*>(text);
}

} // namespace lv2check
