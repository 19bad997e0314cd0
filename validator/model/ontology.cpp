#include "validator/model/ontology.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/uris.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

namespace lv2check {
namespace {

/// "rdfs:range" for the terms of RDF, RDFS and OWL, with which definitions are written.
std::string keyword(Term predicate)
{
  return short_uri(predicate.text());
}

std::string owl(std::string_view name)
{
  return fmt::format("{}{}", uri::owl, name);
}

void add_once(std::vector<std::string>& list, std::string_view value)
{
  if (!value.empty() && !contains(list, value)) {
    list.emplace_back(value);
  }
}

/// A term is defined by a statement in the vocabulary of RDF, RDFS or OWL.
bool is_defining(const Statement& statement)
{
  const std::string_view predicate = statement.predicate.text();
  return predicate.starts_with("http://www.w3.org/") && predicate != uri::rdfs_see_also;
}

void read_facets(const Resource& datatype, Definition& definition)
{
  definition.base_datatype = datatype.value(owl("onDatatype")).text();
  for (const Statement* list : datatype.all(owl("withRestrictions"))) {
    for (const Resource& restriction : list_members(datatype.follow(*list))) {
      for (const Statement* facet : restriction.statements()) {
        definition.facets.push_back(
          {std::string{local_name(facet->predicate.text())}, std::string{facet->object.text()}});
      }
    }
  }
}

} // namespace

Definition& Ontology::define(std::string_view uri)
{
  const auto [entry, is_new] = definitions_.try_emplace(std::string{uri});
  if (is_new) {
    names_by_namespace_[std::string{namespace_of(uri)}].emplace_back(local_name(uri));
  }
  if (const Definition* inherited = is_new && base_ != nullptr ? base_->find(uri) : nullptr) {
    entry->second = *inherited;
  }
  return entry->second;
}

/// A datatype that is written in place gets a name, so that it is checked like any other.
std::string Ontology::class_name(const Resource& expression)
{
  if (expression.term().is_uri()) {
    return std::string{expression.term().text()};
  }
  if (!expression.has(owl("onDatatype"))) {
    return {};
  }
  std::string name = fmt::format("{} (restricted)", expression.value(owl("onDatatype")).text());
  while (find(name) != nullptr) {
    name += "'";
  }
  Definition& definition = define(name);
  definition.types.emplace_back(uri::rdfs_datatype);
  read_facets(expression, definition);
  return name;
}

/// Empty for an expression that the engine does not evaluate, which then demands nothing.
ClassChoice Ontology::class_choice(const Resource& expression)
{
  const Statement* alternatives = expression.first(owl("unionOf"));
  ClassChoice choice;
  for (const Resource& member :
       alternatives != nullptr ? list_members(expression.follow(*alternatives)) : std::vector{expression}) {
    choice.push_back(class_name(member));
  }
  return contains(choice, "") ? ClassChoice{} : choice;
}

Restriction Ontology::read_restriction(const Resource& restriction)
{
  const auto count = [&](std::string_view name) {
    const auto exact = restriction.value(owl("cardinality")).integer();
    return exact ? exact : restriction.value(owl(name)).integer();
  };
  const auto values_from = [&](std::string_view name) {
    const Statement* expression = restriction.first(owl(name));
    return expression != nullptr ? class_name(restriction.follow(*expression)) : "";
  };
  return {std::string{restriction.value(owl("onProperty")).text()}, count("minCardinality"), count("maxCardinality"),
          values_from("someValuesFrom"), values_from("allValuesFrom")};
}

void Ontology::learn_statement(const Resource& subject, const Statement& statement, Definition& definition)
{
  const std::string predicate = keyword(statement.predicate);
  const Resource object = subject.follow(statement);
  const std::string_view name = object.term().is_uri() ? object.term().text() : "";
  if (predicate == "rdf:type") {
    add_once(definition.types, name);
    definition.is_deprecated = definition.is_deprecated || name.starts_with(owl("Deprecated"));
  } else if (predicate == "rdfs:subClassOf" && object.has(owl("onProperty"))) {
    definition.restrictions.push_back(read_restriction(object));
  } else if (predicate == "rdfs:subClassOf" || predicate == "rdfs:subPropertyOf") {
    add_once(definition.parents, name);
  } else if (predicate == "owl:equivalentClass" && !name.empty()) {
    add_once(definition.parents, name);
    add_once(define(name).parents, subject.term().text());
  } else if (predicate == "rdfs:domain" || predicate == "rdfs:range") {
    std::vector<ClassChoice>& choices = predicate == "rdfs:domain" ? definition.domains : definition.ranges;
    if (ClassChoice choice = class_choice(object); !choice.empty() && !contains(choices, choice)) {
      choices.push_back(std::move(choice));
    }
  } else if (predicate == "owl:onDatatype") {
    read_facets(subject, definition);
  } else if (predicate == "owl:deprecated") {
    definition.is_deprecated = object.term().text() == "true";
  } else if (predicate == "dcterms:isReplacedBy") {
    definition.replacement = name;
  }
}

void Ontology::learn(const Graph& graph)
{
  for (const Term term : graph.named_subjects()) {
    const Resource subject{graph, term, {}};
    for (const Statement* statement : subject.statements()) {
      if (is_defining(*statement) || statement->predicate.is(uri::dcterms_is_replaced_by)) {
        learn_statement(subject, *statement, define(term.text()));
      }
    }
  }
}

void Ontology::claim_namespaces()
{
  for (const auto& [name, definition] : definitions_) {
    const auto is_vocabulary_type = [&](const std::string& type) {
      return type != owl("Ontology") && !type.starts_with("http://xmlns.com/foaf/") && type != uri::doap_project;
    };
    if (!name.starts_with("file:") &&
        std::any_of(definition.types.begin(), definition.types.end(), is_vocabulary_type)) {
      namespaces_.emplace(namespace_of(name));
    }
  }
}

const Definition* Ontology::find(std::string_view uri) const
{
  if (const auto found = definitions_.find(uri); found != definitions_.end()) {
    return &found->second;
  }
  return base_ != nullptr ? base_->find(uri) : nullptr;
}

std::vector<std::string_view> Ontology::lineage(std::string_view uri) const
{
  std::vector<std::string_view> lineage{uri};
  std::unordered_set<std::string_view> seen{uri};
  for (std::size_t next = 0; next < lineage.size(); ++next) {
    if (const Definition* definition = find(lineage[next])) {
      std::copy_if(definition->parents.begin(), definition->parents.end(), std::back_inserter(lineage),
                   [&](std::string_view parent) { return seen.insert(parent).second; });
    }
  }
  return lineage;
}

bool Ontology::is_subclass(std::string_view uri, std::string_view ancestor) const
{
  return contains(lineage(uri), ancestor);
}

bool Ontology::has_type(std::string_view uri, std::string_view class_uri) const
{
  const Definition* definition = find(uri);
  return definition != nullptr && std::any_of(definition->types.begin(), definition->types.end(),
                                              [&](const std::string& type) { return is_subclass(type, class_uri); });
}

bool Ontology::is_known_namespace(std::string_view space) const
{
  return namespaces_.contains(space) || (base_ != nullptr && base_->is_known_namespace(space));
}

std::vector<std::string_view> Ontology::known_namespaces() const
{
  std::vector<std::string_view> spaces = base_ != nullptr ? base_->known_namespaces() : std::vector<std::string_view>{};
  spaces.insert(spaces.end(), namespaces_.begin(), namespaces_.end());
  return spaces;
}

std::vector<std::string_view> Ontology::names_in(std::string_view space) const
{
  std::vector<std::string_view> names = base_ != nullptr ? base_->names_in(space) : std::vector<std::string_view>{};
  if (const auto own = names_by_namespace_.find(space); own != names_by_namespace_.end()) {
    names.insert(names.end(), own->second.begin(), own->second.end());
  }
  return names;
}

} // namespace lv2check
