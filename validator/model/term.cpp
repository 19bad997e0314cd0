#include "validator/model/term.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>

namespace lv2check {
namespace {

constexpr auto integer_types = std::to_array<std::string_view>(
  {"integer", "int", "long", "short", "byte", "nonNegativeInteger", "positiveInteger", "nonPositiveInteger",
   "negativeInteger", "unsignedInt", "unsignedLong", "unsignedShort", "unsignedByte"});
constexpr auto fraction_types = std::to_array<std::string_view>({"decimal", "double", "float"});

std::string_view xsd_name(std::string_view datatype)
{
  return datatype.starts_with(uri::xsd) ? datatype.substr(uri::xsd.size()) : "";
}

/// Unlike strtod, from_chars is the same in every locale.
template<class Number>
std::optional<Number> parse(std::string_view text)
{
  if (text.starts_with('+')) {
    text.remove_prefix(1);
  }
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional{value} : std::nullopt;
}

} // namespace

const TermData Term::nothing;

bool Term::is_string() const
{
  return is_literal() && (datatype().empty() || datatype() == uri::xsd_string);
}

std::optional<double> numeric_value(std::string_view text, std::string_view datatype)
{
  const std::string_view type = xsd_name(datatype);
  return contains(fraction_types, type) || contains(integer_types, type) ? parse<double>(text) : std::nullopt;
}

std::optional<std::int64_t> Term::integer() const
{
  return contains(integer_types, xsd_name(datatype())) ? parse<std::int64_t>(text()) : std::nullopt;
}

std::string Term::shown() const
{
  if (!is_literal()) {
    return is_uri() ? short_uri(text()) : "[...]";
  }
  std::string value = shortened(text(), 80);
  const std::string_view type = xsd_name(datatype());
  if (type == "boolean" || (number() && (type == "integer" || type == "decimal" || type == "double"))) {
    return value;
  }
  if (!datatype().empty()) {
    return fmt::format("\"{}\"^^{}", value, short_uri(datatype()));
  }
  return fmt::format("\"{}\"{}{}", value, language().empty() ? "" : "@", language());
}

bool is_same_value(Term left, Term right)
{
  return left == right || (left.number() && left.number() == right.number());
}

} // namespace lv2check
