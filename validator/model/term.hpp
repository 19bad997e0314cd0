#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

struct SordNodeImpl;

namespace lv2check {

/// A URI, blank node or literal. Terms of one graph are equal exactly when they are the same term.
class Term {
public:
  Term() = default;
  explicit Term(const SordNodeImpl* node) : node_{node} {}

  bool is_uri() const;
  bool is_blank() const;
  bool is_literal() const;
  bool is(std::string_view uri) const { return text() == uri && is_uri(); }

  std::string_view text() const;
  std::string_view language() const;
  std::string_view datatype() const;

  /// Whether this is a literal that is plain, language-tagged or an xsd:string.
  bool is_string() const;

  /// The value of a literal with a numeric datatype. A quoted "1" is no number, to a host either.
  std::optional<double> number() const;

  /// The value of a literal with xsd:integer or a datatype derived from it.
  std::optional<std::int64_t> integer() const;

  /// The term as Turtle would show it, for messages.
  std::string shown() const;

  const SordNodeImpl* node() const { return node_; }
  explicit operator bool() const { return node_ != nullptr; }
  bool operator==(const Term&) const = default;

private:
  const SordNodeImpl* node_ = nullptr;
};

} // namespace lv2check

template<>
struct std::hash<lv2check::Term> {
  std::size_t operator()(lv2check::Term term) const noexcept { return std::hash<const void*>{}(term.node()); }
};
