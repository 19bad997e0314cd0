#pragma once

#include "validator/model/graph.hpp"

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace lv2check {

/// serd recurses once for each open bracket, and real data nests fewer than ten.
constexpr std::size_t nesting_limit = 128;

/// Where the terms of a Turtle document are, which serd does not tell. It judges no syntax.
struct TurtleOutline {
  std::vector<StatementSpans> statements; ///< One entry for each object, in the order of writing.
  std::optional<Span> too_deep;           ///< The bracket that passes the nesting limit. The outline ends there.
};

TurtleOutline outline_turtle(std::string_view text);

/// The last token that starts before an offset, and the first one that does not.
struct TokenGap {
  Span before;
  Span after;
};

TokenGap tokens_around(std::string_view text, std::size_t offset);

} // namespace lv2check
