#pragma once

#include "validator/base/json_fields.hpp"

#include <string>

namespace lv2check {

/// ASCII only, so that no byte from a plugin can steer a terminal. Invalid UTF-8 becomes U+FFFD.
inline std::string serialise(const Json& json)
{
  std::string text = json.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
  // A CI runner takes this for the start of a command. It can only be inside a string.
  for (std::size_t at = 0; (at = text.find("##[", at)) != std::string::npos;) {
    text.replace(at + 2, 1, "\\u005b");
  }
  return text;
}

template<class Range, class Convert>
Json array_of(const Range& range, Convert convert)
{
  Json array = Json::array();
  for (const auto& element : range) {
    array.push_back(convert(element));
  }
  return array;
}

} // namespace lv2check
