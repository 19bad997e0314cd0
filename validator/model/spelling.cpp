#include "validator/model/spelling.hpp"

#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::size_t namespace_slips = 2;

std::string_view without_scheme(std::string_view uri)
{
  return uri.substr(uri.find(':') + 1);
}

std::string digits_of(std::string_view text)
{
  std::string digits;
  std::copy_if(text.begin(), text.end(), std::back_inserter(digits),
               [](char letter) { return letter >= '0' && letter <= '9'; });
  return digits;
}

/// In an open namespace, a neighbour of a listed term can be a real term too, above all if its number differs.
std::optional<Misspelling> check_open_namespace(const Ontology& ontology, std::string_view space, std::string_view name)
{
  // Licences are cited by their web pages as well.
  name = name.ends_with(".html") ? name.substr(0, name.size() - 5) : name;
  const auto meant = likely_meant(name, ontology.names_in(space));
  if (!meant || *meant == name || digits_of(*meant) != digits_of(name)) {
    return std::nullopt;
  }
  const std::string written = lower_case(name);
  const std::string right = lower_case(*meant);
  const bool is_shuffled = std::is_permutation(written.begin(), written.end(), right.begin(), right.end());
  const bool is_near = name.size() > 9 && typo_distance(name, *meant) == 1;
  return is_shuffled || is_near
           ? std::optional{Misspelling{Misspelling::Part::name, fmt::format("{}{}", space, *meant)}}
           : std::nullopt;
}

/// The same name in another of the namespaces that `accept` allows, as with pprops:logarithmic under "lv2:".
template<class Accept>
std::string find_elsewhere(const Ontology& ontology, std::string_view name, Accept accept)
{
  for (const std::string_view space : ontology.known_namespaces()) {
    if (std::string candidate = fmt::format("{}{}", space, name);
        accept(space) && ontology.find(candidate) != nullptr) {
      return candidate;
    }
  }
  return {};
}

/// A prefix that was declared without its final '#' or '/' runs into the name.
std::string find_with_separator(const Ontology& ontology, std::string_view uri)
{
  for (const std::string_view space : ontology.known_namespaces()) {
    if (const std::string_view stem = space.substr(0, space.size() - 1); uri.starts_with(stem)) {
      if (std::string candidate = fmt::format("{}{}", space, uri.substr(stem.size()));
          ontology.find(candidate) != nullptr) {
        return candidate;
      }
    }
  }
  return {};
}

Misspelling check_name(const Ontology& ontology, std::string_view space, std::string_view name)
{
  // Classes start with a capital and properties do not, so of two equally close names the one that starts alike wins.
  std::vector<std::string_view> names = ontology.names_in(space);
  std::stable_partition(names.begin(), names.end(),
                        [&](std::string_view other) { return other.empty() || (other[0] < 'a') == (name[0] < 'a'); });
  const auto similar = likely_meant(name, names);
  std::string elsewhere = find_elsewhere(ontology, name, is_lv2_term);
  if (similar && (elsewhere.empty() || typo_distance(name, *similar) == 0)) {
    return {Misspelling::Part::name, fmt::format("{}{}", space, *similar)};
  }
  return {Misspelling::Part::name, std::move(elsewhere)};
}

} // namespace

std::optional<Misspelling> find_misspelling(const Ontology& ontology, std::string_view uri)
{
  const std::string_view space = namespace_of(uri);
  const std::string_view name = local_name(uri);
  if (name.empty() || uri.starts_with("file:") || ontology.find(uri) != nullptr) {
    return std::nullopt;
  }
  for (const std::string_view known : ontology.known_namespaces()) {
    if (without_scheme(known) == without_scheme(space) && ontology.has_type(known, uri::check_open_namespace)) {
      return check_open_namespace(ontology, known, name);
    }
  }
  std::string meant = find_with_separator(ontology, uri);
  if (meant.empty() && ontology.is_known_namespace(space)) {
    return check_name(ontology, space, name);
  }
  if (meant.empty()) {
    meant = find_elsewhere(ontology, name, [&](std::string_view known) {
      const std::size_t gap = std::max(known.size(), space.size()) - std::min(known.size(), space.size());
      return gap <= namespace_slips && typo_distance(known, space) <= namespace_slips;
    });
  }
  // Nobody but the LV2 project has namespaces on its site, so there any other one is a draft or a slip.
  if (meant.empty() && is_lv2_term(uri)) {
    meant = find_elsewhere(ontology, name, is_lv2_term);
  }
  return meant.empty() ? std::nullopt : std::optional{Misspelling{Misspelling::Part::space, meant}};
}

} // namespace lv2check
