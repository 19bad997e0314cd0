#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

struct Statement;
using Statements = std::vector<const Statement*>;

enum class TermKind : std::uint8_t { none, uri, blank, literal };

/// A term's one record in its graph.
struct TermData {
  TermKind kind = TermKind::none;
  std::string text{}; ///< Empty for a blank node, which is known by its address.
  std::string_view datatype{};
  std::string_view language{};
  std::optional<double> number{};
  mutable Statements about{}; ///< The graph's index of the statements with this subject.
};

/// URIs differ mostly at their ends, and this comparison is where the data checks spend their time.
inline bool is_same_uri(std::string_view left, std::string_view right)
{
  return left.size() == right.size() && (left.empty() || left.back() == right.back()) && left == right;
}

/// A URI, blank node or literal. Terms of one graph are equal exactly when they are the same term.
class Term {
public:
  Term() = default;
  explicit Term(const TermData& data) : data_{&data} {}

  bool is_uri() const { return data_->kind == TermKind::uri; }
  bool is_blank() const { return data_->kind == TermKind::blank; }
  bool is_literal() const { return data_->kind == TermKind::literal; }
  bool is(std::string_view uri) const { return is_same_uri(text(), uri) && is_uri(); }

  std::string_view text() const { return data_->text; }
  std::string_view language() const { return data_->language; }
  std::string_view datatype() const { return data_->datatype; }

  /// Whether this is a literal that is plain, language-tagged or an xsd:string.
  bool is_string() const;

  /// The value of a literal with a numeric datatype. A quoted "1" is no number, to a host either.
  std::optional<double> number() const { return data_->number; }

  /// The value of a literal with xsd:integer or a datatype derived from it.
  std::optional<std::int64_t> integer() const;

  /// The term as Turtle would show it, for messages.
  std::string shown() const;

  const TermData& data() const { return *data_; }
  explicit operator bool() const { return data_ != &nothing; }
  bool operator==(const Term&) const = default;

private:
  static const TermData nothing;
  const TermData* data_ = &nothing;
};

/// What `Term::number` is for a literal.
std::optional<double> numeric_value(std::string_view text, std::string_view datatype);

/// Whether two terms are equal, or are one number written in two ways.
bool is_same_value(Term left, Term right);

} // namespace lv2check

template<>
struct std::hash<lv2check::Term> {
  std::size_t operator()(lv2check::Term term) const noexcept { return std::hash<const void*>{}(&term.data()); }
};
