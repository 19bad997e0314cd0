#include "checks/typos.hpp"

#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

namespace lv2check {
namespace {

bool resembles(Term written, std::string_view meant)
{
  return written.is_uri() && !written.is(meant) && likely_meant(local_name(written.text()), {local_name(meant)});
}

Draft& point_at(Draft& draft, Place place, std::string_view meant)
{
  draft.place = place;
  return draft.labelled(fmt::format("did you mean {}?", short_uri(meant)));
}

} // namespace

Draft& point_at_misspelt_property(Draft& draft, const Resource& resource, std::string_view property)
{
  for (const Statement* statement : resource.statements()) {
    if (resembles(statement->predicate, property)) {
      return point_at(draft, statement->predicate_place(), property);
    }
  }
  return draft;
}

Draft& point_at_misspelt_value(Draft& draft, const Resource& resource, std::string_view property,
                               std::string_view value)
{
  for (const Statement* statement : resource.all(property)) {
    if (resembles(statement->object, value)) {
      return point_at(draft, statement->place(), value);
    }
  }
  return draft;
}

} // namespace lv2check
