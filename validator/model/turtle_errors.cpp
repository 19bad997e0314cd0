#include "validator/model/turtle_errors.hpp"

#include "validator/base/text.hpp"
#include "validator/model/turtle_outline.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>

namespace lv2check {
namespace {

TurtleError encoding_error(const SourceFile& source, std::size_t offset, std::string description)
{
  return {TurtleError::Kind::encoding, {&source, {static_cast<std::uint32_t>(offset), 1}}, std::move(description)};
}

bool is_term(std::string_view token)
{
  return !token.empty() && (token.size() > 1 || !has_substring(".;,[(", token));
}

bool is_prefixed_name(std::string_view token)
{
  return token == "a" || (has_substring(token, ":") && !has_substring("<\"'", token.substr(0, 1)));
}

/// A build system's placeholder, such as @LIB_EXT@ or ${VERSION}.
bool is_placeholder(std::string_view token)
{
  return (token.size() > 2 && token.starts_with('@') && token.ends_with('@')) || token.starts_with("${");
}

/// serd stopped between two tokens, so the punctuation there is what is wrong.
std::optional<TurtleError> explain_gap(const SourceFile& source, TokenGap gap)
{
  const Place before{&source, gap.before};
  const Place after{&source, gap.after};
  if (after.text().empty()) {
    return TurtleError{TurtleError::Kind::syntax, before, "the file ends in the middle of a statement",
                       "close every '[' and '\"', and end the last statement with '.'"};
  }
  if (!is_term(before.text()) || !(is_term(after.text()) || after.text() == "[") || after.text() == "]") {
    return std::nullopt;
  }
  const Place earlier{&source, tokens_around(source.text(), gap.before.offset).before};
  if (earlier.text() == "," && is_prefixed_name(before.text()) && before.line() == after.line()) {
    return TurtleError{TurtleError::Kind::syntax, earlier,
                       fmt::format("this comma makes {} one more value of the property before it", before.text()),
                       "write ';' here: a comma separates values, and a semicolon separates properties"};
  }
  if (earlier.text() == "." && is_prefixed_name(before.text()) && before.line() == after.line()) {
    return std::nullopt;
  }
  return TurtleError{TurtleError::Kind::syntax, before,
                     fmt::format("expected ';', ',' or '.' between {} and {}", shortened(before.text(), 40),
                                 shortened(after.text(), 40)),
                     "write ';' before another property, ',' before another value, and '.' to end the statement"};
}

std::optional<TurtleError> find_unseen_space(const SourceFile& source, std::size_t offset)
{
  constexpr auto spaces =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"\u00A0", "a no-break space, U+00A0"},
                                                                  {"\u202F", "a narrow no-break space, U+202F"},
                                                                  {"\u200B", "a zero-width space, U+200B"},
                                                                  {"\u3000", "a wide space, U+3000"},
                                                                  {"\uFEFF", "a byte order mark, U+FEFF"}});
  // The reader stops inside the character, or in the token after it.
  const TokenGap gap = tokens_around(source.text(), offset);
  for (const Span span : {gap.before, gap.after}) {
    const std::string_view token = Place{&source, span}.text();
    for (const auto& [space, name] : spaces) {
      const std::size_t at = token.find(space);
      if (at != std::string_view::npos && !token.starts_with('"') && !token.starts_with('\'')) {
        return TurtleError{
          TurtleError::Kind::syntax,
          {&source, {static_cast<std::uint32_t>(span.offset + at), static_cast<std::uint32_t>(space.size())}},
          fmt::format("there is {}, outside a string", name),
          "write a plain space; text that is copied from a web page or a PDF often has these"};
      }
    }
  }
  return std::nullopt;
}

} // namespace

std::optional<TurtleError> find_encoding_error(const SourceFile& source)
{
  const std::string_view text = source.text();
  const std::size_t zero = text.find('\0');
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") || (zero < 4 && text.find('\0', zero + 1) < 8)) {
    return encoding_error(source, 0, "the file is saved as UTF-16 or UTF-32");
  }
  if (const auto offset = find_invalid_utf8(text)) {
    return encoding_error(source, *offset,
                          fmt::format("byte 0x{:02X} is not UTF-8; the file is probably saved as Latin-1 or another "
                                      "legacy encoding",
                                      static_cast<unsigned char>(text[*offset])));
  }
  return std::nullopt;
}

TurtleError explain_syntax_error(const SourceFile& source, std::size_t offset, std::string_view complaint)
{
  const auto is_control_code = [](char byte) {
    return static_cast<unsigned char>(byte) < ' ' && byte != '\t' && byte != '\n' && byte != '\r';
  };
  if (offset < source.text().size() && is_control_code(source.text()[offset])) {
    return {TurtleError::Kind::syntax,
            {&source, {static_cast<std::uint32_t>(offset), 1}},
            fmt::format("there is a control code, 0x{:02X}, outside a string", source.text()[offset]),
            "remove it; the file may have been damaged, or captured from a terminal"};
  }
  if (auto error = find_unseen_space(source, offset)) {
    return *error;
  }
  const TokenGap gap = tokens_around(source.text(), offset);
  const bool is_inside_token = offset < gap.before.offset + gap.before.length;
  for (const Span span : {gap.before, gap.after}) {
    if (const Place place{&source, span}; is_placeholder(place.text())) {
      return {TurtleError::Kind::syntax, place, fmt::format("{} is an unexpanded placeholder", place.text()),
              "check the bundle that the build produces, and make the build substitute this"};
    }
  }
  if (!is_inside_token) {
    if (auto error = explain_gap(source, gap)) {
      return *error;
    }
  }
  return {TurtleError::Kind::syntax, {&source, is_inside_token ? gap.before : gap.after}, std::string{complaint}};
}

TurtleError explain_undefined_prefix(Place place, std::string_view prefixed_name)
{
  const std::string_view prefix = prefixed_name.substr(0, prefixed_name.find(':'));
  if (prefixed_name.substr(prefix.size()).starts_with("://")) {
    return {TurtleError::Kind::syntax, place, "a URI is written without angle brackets", "put the URI in <...>"};
  }
  return {TurtleError::Kind::syntax, place, fmt::format("the prefix \"{}:\" is not declared in this file", prefix),
          fmt::format("add \"@prefix {}: <...> .\" above; each file declares its own prefixes", prefix)};
}

std::optional<TurtleError> find_surrogate_escape(const SourceFile& source)
{
  const std::string_view text = source.text();
  for (std::size_t at = 0; (at = text.find('\\', at)) != std::string_view::npos; at += 2) {
    const std::string_view letter = text.substr(at + 1, 1);
    const std::string_view escape = text.substr(at, letter == "u" ? 6 : (letter == "U" ? 10 : 0));
    std::uint32_t code = 0;
    if (escape.empty() ||
        std::from_chars(escape.data() + 2, escape.data() + escape.size(), code, 16).ec != std::errc{} ||
        code < 0xD800 || code > 0xDFFF) {
      continue;
    }
    // In a comment it is no escape.
    if (const Span token = tokens_around(text, at).before; at < std::size_t{token.offset} + token.length) {
      return TurtleError{
        TurtleError::Kind::syntax,
        {&source, {static_cast<std::uint32_t>(at), static_cast<std::uint32_t>(escape.size())}},
        fmt::format(
          "{} is half of a UTF-16 pair, not a character; write the character itself, or its whole code after \\U",
          escape)};
    }
  }
  return std::nullopt;
}

} // namespace lv2check
