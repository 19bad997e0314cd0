#include "validator/model/turtle_outline.hpp"

#include "validator/base/text.hpp"

#include <algorithm>

namespace lv2check {
namespace {

bool is_blank(char byte)
{
  return byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r';
}

bool ends_word(char byte)
{
  switch (byte) {
  case '<':
  case '"':
  case '\'':
  case '#':
  case ';':
  case ',':
  case '[':
  case ']':
  case '(':
  case ')': return true;
  default: return is_blank(byte);
  }
}

bool is_digit(char byte)
{
  return byte >= '0' && byte <= '9';
}

/// Cuts Turtle into terms and punctuation. A literal is one token with its language or datatype.
class Tokeniser {
public:
  explicit Tokeniser(std::string_view text) : text_{text} {}

  /// The next token, which is empty at the end of the text.
  Span next()
  {
    skip_blanks_and_comments();
    const std::size_t start = offset_;
    if (peek() == '"' || peek() == '\'') {
      skip_literal();
    } else if (offset_ < text_.size()) {
      skip_other_token();
    }
    offset_ = std::min(offset_, text_.size());
    return {static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(offset_ - start)};
  }

private:
  char peek(std::size_t ahead = 0) const { return offset_ + ahead < text_.size() ? text_[offset_ + ahead] : '\0'; }

  void skip_blanks_and_comments()
  {
    while (is_blank(peek()) || peek() == '#') {
      offset_ = peek() == '#' ? std::min(text_.find_first_of("\r\n", offset_), text_.size()) : offset_ + 1;
    }
  }

  void skip_literal()
  {
    const bool is_long = peek(1) == peek() && peek(2) == peek();
    const std::string_view quote = text_.substr(offset_, is_long ? 3 : 1);
    offset_ += quote.size();
    while (offset_ < text_.size() && !text_.substr(offset_).starts_with(quote) && (is_long || peek() != '\n')) {
      offset_ += peek() == '\\' ? 2U : 1U;
    }
    offset_ += quote.size();
    if (peek() == '@') {
      skip_word();
    } else if (peek() == '^' && peek(1) == '^') {
      offset_ += 2;
      skip_other_token();
    }
  }

  void skip_other_token()
  {
    if (peek() == '<') {
      while (offset_ < text_.size() && peek() != '>' && peek() != '\n') {
        ++offset_;
      }
      ++offset_;
    } else if (ends_word(peek()) || (peek() == '.' && !is_digit(peek(1)))) {
      ++offset_;
    } else {
      skip_word();
    }
  }

  void skip_word()
  {
    // A dot can be inside a name or number, but at the end it closes the statement.
    const bool is_number = is_digit(peek()) || peek() == '-' || peek() == '+' || peek() == '.';
    std::size_t end = offset_ + 1;
    while (offset_ < text_.size() && !ends_word(peek())) {
      if (is_number && peek() == '.' && !is_digit(peek(1)) && peek(1) != 'e' && peek(1) != 'E') {
        break;
      }
      const bool is_dot = peek() == '.';
      offset_ += peek() == '\\' ? 2U : 1U;
      end = is_dot ? end : offset_;
    }
    offset_ = end;
  }

  std::string_view text_;
  std::size_t offset_ = 0;
};

/// The top level of the document, or the inside of one pair of brackets.
struct Level {
  enum class Role { subject, predicate, object };

  Role expected = Role::subject;
  Span subject{};
  Span predicate{};
};

void place_term(Span term, Level& level, TurtleOutline& outline)
{
  if (level.expected == Level::Role::subject) {
    level = {Level::Role::predicate, term};
  } else if (level.expected == Level::Role::predicate) {
    level = {Level::Role::object, level.subject, term};
  } else {
    outline.statements.push_back({level.subject, level.predicate, term});
  }
}

/// How many tokens follow "PREFIX" or "BASE", the two directives that no dot ends.
int bare_directive_arguments(std::string_view word)
{
  if (word.size() > 6) {
    return 0;
  }
  const std::string keyword = lower_case(word);
  return keyword == "prefix" ? 2 : (keyword == "base" ? 1 : 0);
}

} // namespace

TurtleOutline outline_turtle(std::string_view text)
{
  TurtleOutline outline;
  std::vector<Level> levels(1);
  Tokeniser tokens{text};
  for (Span token = tokens.next(); token.length > 0; token = tokens.next()) {
    const std::string_view word = text.substr(token.offset, token.length);
    const int arguments = levels.back().expected == Level::Role::subject ? bare_directive_arguments(word) : 0;
    if (arguments > 0) {
      for (int skipped = 0; skipped < arguments; ++skipped) {
        tokens.next();
      }
    } else if (word == "." || word == ";") {
      levels.back().expected = word == "." ? Level::Role::subject : Level::Role::predicate;
    } else if (word == "]" || word == ")") {
      levels.resize(std::max<std::size_t>(levels.size() - 1, 1));
    } else if (word != ",") {
      place_term(token, levels.back(), outline);
    }
    if (word == "[" || word == "(") {
      levels.push_back({word == "[" ? Level::Role::predicate : Level::Role::object, token, token});
    }
    if (levels.size() > nesting_limit + 1) {
      outline.too_deep = token;
      break;
    }
  }
  return outline;
}

TokenGap tokens_around(std::string_view text, std::size_t offset)
{
  Tokeniser tokens{text};
  TokenGap gap{{}, tokens.next()};
  while (gap.after.length > 0 && gap.after.offset < offset) {
    gap = {gap.after, tokens.next()};
  }
  return gap;
}

} // namespace lv2check
