#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <unordered_map>

namespace lv2check {

template<class Range, class Value>
bool contains(const Range& range, const Value& value)
{
  return std::find(range.begin(), range.end(), value) != range.end();
}

/// Builds one std::visit visitor from several lambdas.
template<class... Handlers>
struct Overloaded : Handlers... {
  using Handlers::operator()...;
};

template<class... Handlers>
Overloaded(Handlers...) -> Overloaded<Handlers...>;

/// Lets a table with string keys be searched by a string_view.
struct TextHash {
  using is_transparent = void;
  std::size_t operator()(std::string_view text) const { return std::hash<std::string_view>{}(text); }
};

template<class Value>
using TextMap = std::unordered_map<std::string, Value, TextHash, std::equal_to<>>;

} // namespace lv2check
