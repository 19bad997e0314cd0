#pragma once

#include "validator/model/turtle_reader.hpp"

#include <optional>
#include <string_view>

// Turns a parser's view of what went wrong into the author's.
namespace lv2check {

std::optional<TurtleError> find_encoding_error(const SourceFile& source);

/// `offset` is where serd stopped, and `complaint` what it said.
TurtleError explain_syntax_error(const SourceFile& source, std::size_t offset, std::string_view complaint);

TurtleError explain_undefined_prefix(Place place, std::string_view prefixed_name);

/// serd takes these escapes, though they stand for no character. For a file that has no other error.
std::optional<TurtleError> find_surrogate_escape(const SourceFile& source);

} // namespace lv2check
