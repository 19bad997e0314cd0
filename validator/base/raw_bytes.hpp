#pragma once

#include <string>
#include <string_view>
#include <type_traits>

namespace lv2check {

// For structs whose layout the LV2 headers fix.

template<class Value>
requires std::is_trivially_copyable_v<Value> std::string raw_bytes(const Value& value)
{
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

/// Returns false, and leaves the value alone, if there are too few bytes.
template<class Value>
requires std::is_trivially_copyable_v<Value>
bool read_raw(std::string_view bytes, Value& value)
{
  return bytes.size() >= sizeof value && bytes.copy(reinterpret_cast<char*>(&value), sizeof value) > 0;
}

} // namespace lv2check
