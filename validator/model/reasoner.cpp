#include "validator/model/reasoner.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/uris.hpp"

#include <algorithm>

namespace lv2check {

const PropertyAxioms& Reasoner::axioms(Term property)
{
  const auto [entry, is_new] = axioms_.try_emplace(property);
  PropertyAxioms& axioms = entry->second;
  if (!is_new) {
    return axioms;
  }
  for (const std::string_view ancestor : ontology_.lineage(property.text())) {
    const Definition* definition = ontology_.find(ancestor);
    if (definition == nullptr) {
      continue;
    }
    axioms.wants_resource = axioms.wants_resource || ontology_.has_type(ancestor, uri::owl_object_property);
    axioms.wants_literal = axioms.wants_literal || ontology_.has_type(ancestor, uri::owl_datatype_property);
    axioms.is_functional = axioms.is_functional || ontology_.has_type(ancestor, uri::owl_functional_property);
    for (const ClassChoice& domain : definition->domains) {
      axioms.domains.push_back(&domain);
    }
    for (const ClassChoice& range : definition->ranges) {
      axioms.ranges.push_back(&range);
    }
  }
  return axioms;
}

const std::vector<std::string_view>& Reasoner::lineage(std::string_view class_uri)
{
  const auto [entry, is_new] = lineages_.try_emplace(class_uri);
  if (is_new) {
    entry->second = ontology_.lineage(class_uri);
  }
  return entry->second;
}

std::vector<std::string_view> Reasoner::types_of(Term resource) const
{
  // The ontology has learnt the types of the graph's named resources.
  if (const Definition* definition = resource.is_uri() ? ontology_.find(resource.text()) : nullptr) {
    return {definition->types.begin(), definition->types.end()};
  }
  std::vector<std::string_view> types;
  for (const Statement* statement : Graph::about(resource)) {
    if (statement->predicate.text() == uri::rdf_type) {
      types.push_back(statement->object.text());
    }
  }
  return types;
}

bool Reasoner::is_universal(std::string_view class_uri)
{
  return class_uri == uri::rdfs_resource || class_uri == uri::owl_thing;
}

bool Reasoner::fits_class(const std::vector<std::string_view>& types, std::string_view class_uri)
{
  const auto is_subclass = [&](std::string_view type) { return contains(lineage(type), class_uri); };
  const auto says_nothing = [&](std::string_view type) {
    return is_universal(type) || type == uri::check_obsolete || ontology_.find(type) == nullptr;
  };
  return types.empty() || is_universal(class_uri) || std::any_of(types.begin(), types.end(), is_subclass) ||
         std::any_of(types.begin(), types.end(), says_nothing) || ontology_.has_type(class_uri, uri::check_inferred);
}

bool Reasoner::is_datatype(std::string_view class_uri)
{
  const auto [entry, is_new] = are_datatypes_.try_emplace(class_uri);
  if (is_new) {
    entry->second = datatypes_.is_datatype(class_uri);
  }
  return entry->second;
}

} // namespace lv2check
