#include "checks/shared/typos.hpp"

#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"
#include "validator/model/vocabularies.hpp"

namespace lv2check {
namespace {

/// A real term is no misspelling of its neighbour, as lv2:minimum is none of lv2:maximum. lv2:name for doap:name is.
bool resembles(Term written, std::string_view meant)
{
  if (!written.is_uri() || written.is(meant)) {
    return false;
  }
  const std::string_view name = local_name(written.text());
  if (namespace_of(written.text()) != namespace_of(meant)) {
    return name == local_name(meant);
  }
  return builtin_ontology().find(written.text()) == nullptr && likely_meant(name, {local_name(meant)});
}

Draft& point_at(Draft& draft, Place place, std::string_view meant)
{
  draft.place = place;
  draft.finding.message += fmt::format("; did you mean {}?", short_uri(meant));
  return draft;
}

} // namespace

const Statement* find_misspelt_property(const Resource& resource, std::string_view property)
{
  for (const Statement* statement : resource.statements()) {
    if (resembles(statement->predicate, property)) {
      return statement;
    }
  }
  return nullptr;
}

const Statement* find_misspelt_value(const Resource& resource, std::string_view property, std::string_view value)
{
  for (const Statement* statement : resource.all(property)) {
    // A real term is a value in its own right, as work:interface is beside state:interface.
    const bool is_real_value = builtin_ontology().find(statement->object.text()) != nullptr;
    if (resembles(statement->object, value) && !is_real_value) {
      return statement;
    }
  }
  return nullptr;
}

Draft& point_at_misspelt_property(Draft& draft, const Resource& resource, std::string_view property)
{
  const Statement* slip = find_misspelt_property(resource, property);
  return slip != nullptr ? point_at(draft, slip->predicate_place(), property) : draft;
}

Draft& point_at_misspelt_value(Draft& draft, const Resource& resource, std::string_view property,
                               std::string_view value)
{
  const Statement* slip = find_misspelt_value(resource, property, value);
  return slip != nullptr ? point_at(draft, slip->place(), value) : draft;
}

bool states_or_misspells(const Resource& resource, std::string_view property)
{
  return resource.has(property) || find_misspelt_property(resource, property) != nullptr;
}

bool states_or_misspells(const Resource& resource, std::string_view property, std::string_view value)
{
  if (resource.find(property, value) != nullptr || find_misspelt_value(resource, property, value) != nullptr) {
    return true;
  }
  const Statement* slip = find_misspelt_property(resource, property);
  return slip != nullptr && slip->object.is(value);
}

} // namespace lv2check
