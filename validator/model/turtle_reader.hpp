#pragma once

#include "validator/base/source.hpp"
#include "validator/model/graph.hpp"

#include <optional>
#include <string>
#include <vector>

namespace lv2check {

/// The largest Turtle file that is read. Real ones stay under 2 MiB.
constexpr std::size_t turtle_size_limit = std::size_t{64} << 20U;

/// The first thing that stops a file from being read as Turtle.
struct TurtleError {
  enum class Kind { syntax, encoding, too_deep };

  Kind kind = Kind::syntax;
  Place place;
  std::string description;
  std::string advice{}; ///< Set where the slip behind the error is recognisable.
};

/// "file:line:column: description"
std::string describe(const TurtleError& error);

struct TurtleDocument {
  std::vector<Statement> statements; ///< Those before the error, if there is one.
  std::optional<TurtleError> error;
};

/// Drops a UTF-8 byte-order mark, which is no part of the text and takes no column.
std::string without_byte_order_mark(std::string text);

/// Parses strictly. The statements use the graph's terms but are not added to it.
///
/// Several files can be read for one graph at the same time.
TurtleDocument read_turtle(const SourceFile& source, const std::string& base_uri, Graph& graph);

} // namespace lv2check
