#pragma once

#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>

namespace lv2check {

// An enumeration that appears in a format has a `name_of` with a switch, so the compiler notices a value with no name.
// It returns "" past the last value.

/// The names of an enumeration, in its order.
template<class Enumeration>
std::vector<std::string_view> names_of()
{
  std::vector<std::string_view> names;
  for (std::string_view name; !(name = name_of(static_cast<Enumeration>(names.size()))).empty();) {
    names.push_back(name);
  }
  return names;
}

template<class Enumeration>
std::optional<Enumeration> value_named(std::string_view name)
{
  const std::vector<std::string_view> names = names_of<Enumeration>();
  const auto found = std::find(names.begin(), names.end(), name);
  return found != names.end() ? std::optional{static_cast<Enumeration>(found - names.begin())} : std::nullopt;
}

} // namespace lv2check
