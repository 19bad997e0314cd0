#pragma once

#include "validator/base/source.hpp"
#include "validator/model/graph.hpp"

#include <optional>
#include <string>
#include <vector>

namespace lv2check {

/// The first thing that stops a file from being read as Turtle.
struct TurtleError {
  enum class Kind { syntax, encoding, too_deep };

  Kind kind = Kind::syntax;
  Place place;
  std::string description;
  std::string advice{}; ///< Set where the slip behind the error is recognisable.
};

struct TurtleDocument {
  std::vector<Statement> statements; ///< Those before the error, if there is one.
  std::optional<TurtleError> error;
};

/// Drops a UTF-8 byte-order mark, which is no part of the text and takes no column.
std::string without_byte_order_mark(std::string text);

/// Parses strictly. The statements use the graph's terms but are not added to it.
///
/// `document_number` keeps the blank nodes of different files apart.
TurtleDocument read_turtle(const SourceFile& source, const std::string& base_uri, std::size_t document_number,
                           Graph& graph);

} // namespace lv2check
