#pragma once

#include <algorithm>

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

} // namespace lv2check
