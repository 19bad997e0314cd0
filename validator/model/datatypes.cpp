#include "validator/model/datatypes.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <cmath>
#include <cstdlib>
#include <mutex>

namespace lv2check {

enum class Family { unknown, text, number, boolean, other };

namespace {

bool includes(const std::vector<std::string_view>& derivation, std::string_view xsd_name)
{
  return contains(derivation, fmt::format("{}{}", uri::xsd, xsd_name));
}

Family family_of(const std::vector<std::string_view>& chain)
{
  if (chain.front().empty() || chain.front() == uri::rdf_plain_literal || includes(chain, "string") ||
      includes(chain, "anyURI")) {
    return Family::text;
  }
  if (includes(chain, "decimal") || includes(chain, "float") || includes(chain, "double")) {
    return Family::number;
  }
  if (includes(chain, "boolean")) {
    return Family::boolean;
  }
  return includes(chain, "anySimpleType") && chain.size() > 1 ? Family::other : Family::unknown;
}

/// RE2 takes linear time and no stack, whatever pattern a bundle defines. Compiling is slow, so threads share the
/// results.
const RE2& compiled_pattern(const std::string& pattern)
{
  static std::mutex mutex;
  static TextMap<std::unique_ptr<RE2>> patterns;
  const std::lock_guard lock{mutex};
  std::unique_ptr<RE2>& compiled = patterns[pattern];
  if (!compiled) {
    compiled = std::make_unique<RE2>(pattern, RE2::Quiet);
  }
  return *compiled;
}

/// XML Schema does this to every type but strings, which is how base64 can span lines.
std::string collapsed(std::string_view text)
{
  std::string result;
  for (const char letter : trimmed(text)) {
    const bool is_blank = letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n';
    if (!is_blank || !result.ends_with(' ')) {
      result += is_blank ? ' ' : letter;
    }
  }
  return result;
}

/// Wide enough for every 64-bit integer. lv2check never leaves the "C" locale.
std::optional<long double> magnitude(std::string_view text, bool is_hexadecimal)
{
  const std::string digits = fmt::format("{}{}", is_hexadecimal ? "0x" : "", text);
  char* end = nullptr;
  const long double value = std::strtold(digits.c_str(), &end);
  return !text.empty() && *end == '\0' ? std::optional{value} : std::nullopt;
}

/// How the value passes a bound, or "".
std::string_view passed_bound(const Facet& facet, std::string_view text, bool is_hexadecimal)
{
  const bool is_length = facet.name == "length" || facet.name.ends_with("Length");
  const auto limit = magnitude(facet.value, is_hexadecimal && !is_length);
  const std::size_t length = is_length ? count_characters(text) / (is_hexadecimal ? 2 : 1) : 0;
  const auto value = is_length ? static_cast<long double>(length) : magnitude(text, is_hexadecimal);
  if (!limit || !value) {
    return "";
  }
  const bool is_exclusive = facet.name.ends_with("Exclusive");
  if ((facet.name.starts_with("min") || facet.name == "length") &&
      (is_exclusive ? *value <= *limit : *value < *limit)) {
    return is_length ? "is shorter than" : "is below the minimum of";
  }
  if ((facet.name.starts_with("max") || facet.name == "length") &&
      (is_exclusive ? *value >= *limit : *value > *limit)) {
    return is_length ? "is longer than" : "is above the maximum of";
  }
  return "";
}

} // namespace

/// A datatype with the facets of all those that it is derived from.
struct Datatypes::Compiled {
  Family family = Family::unknown;
  bool is_hexadecimal = false;
  std::vector<const RE2*> patterns{};
  std::vector<const Facet*> bounds{};

  std::string broken_facet(std::string_view text) const
  {
    for (const RE2* pattern : patterns) {
      if (!RE2::FullMatch(re2::StringPiece{text.data(), text.size()}, *pattern)) {
        return pattern->pattern().size() <= 40 ? fmt::format("does not match {}", pattern->pattern()) : "is malformed";
      }
    }
    for (const Facet* facet : bounds) {
      if (const std::string_view excess = passed_bound(*facet, text, is_hexadecimal); !excess.empty()) {
        return fmt::format("{} {}", excess, facet->value);
      }
    }
    return {};
  }
};

Datatypes::Datatypes(const Ontology& ontology) : ontology_{ontology} {}

Datatypes::~Datatypes() = default;

bool Datatypes::is_datatype(std::string_view uri) const
{
  return ontology_.has_type(uri, uri::rdfs_datatype) || ontology_.is_subclass(uri, uri::rdfs_literal) ||
         derivation(uri).size() > 1;
}

std::vector<std::string_view> Datatypes::derivation(std::string_view datatype) const
{
  std::vector<std::string_view> chain{datatype};
  for (const Definition* definition = ontology_.find(datatype);
       definition != nullptr && !definition->base_datatype.empty() && !contains(chain, definition->base_datatype);
       definition = ontology_.find(chain.back())) {
    chain.emplace_back(definition->base_datatype);
  }
  return chain;
}

const Datatypes::Compiled& Datatypes::compile(std::string_view datatype)
{
  if (const auto known = compiled_.find(datatype); known != compiled_.end()) {
    return *known->second;
  }
  const std::vector<std::string_view> chain = derivation(datatype);
  auto type = std::make_unique<Compiled>(Compiled{family_of(chain), includes(chain, "hexBinary")});
  for (const std::string_view ancestor : chain) {
    static const Definition undefined;
    const Definition* definition = ontology_.find(ancestor);
    for (const Facet& facet : (definition != nullptr ? *definition : undefined).facets) {
      // A pattern in a dialect that RE2 lacks demands nothing.
      if (facet.name == "pattern" && compiled_pattern(facet.value).ok()) {
        type->patterns.push_back(&compiled_pattern(facet.value));
      } else if (facet.name.starts_with("min") || facet.name.starts_with("max") || facet.name == "length") {
        type->bounds.push_back(&facet);
      }
    }
  }
  return *compiled_.emplace(datatype, std::move(type)).first->second;
}

Fit Datatypes::fit(Term literal, std::string_view datatype)
{
  const Compiled& type = compile(datatype);
  const Family wanted = type.family;
  std::string reason = type.broken_facet(wanted == Family::text ? literal.text() : collapsed(literal.text()));
  if (!reason.empty()) {
    const std::optional<double> number = literal.number();
    const bool is_whole = number && literal.datatype() != datatype && std::floor(*number) >= *number;
    return is_whole && type.broken_facet(fmt::format("{:.0f}", *number)).empty()
             ? Fit{Fit::Degree::wrong_form}
             : Fit{Fit::Degree::wrong_value, std::move(reason)};
  }
  // A date or a byte string has no short form in Turtle, so a plain string is a fair way to write one.
  const Family given = compile(literal.datatype()).family;
  const bool is_comparable = wanted != Family::unknown && wanted != Family::other && given != Family::unknown;
  return {is_comparable && wanted != given ? Fit::Degree::wrong_form : Fit::Degree::fits};
}

} // namespace lv2check
