#pragma once

#include "validator/base/containers.hpp"
#include "validator/model/graph.hpp"

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// What a class demands of one property of its instances.
struct Restriction {
  std::string property;
  std::optional<std::int64_t> minimum{};
  std::optional<std::int64_t> maximum{};
  std::string some_values_from{};
  std::string all_values_from{};
};

/// A limit on a datatype's values, such as xsd:pattern or xsd:maxInclusive.
struct Facet {
  std::string name;
  std::string value;
};

/// A domain or range: one class, or the members of an owl:unionOf, of which any will do.
using ClassChoice = std::vector<std::string>;

/// Everything that the ontologies say about one term.
struct Definition {
  std::vector<std::string> types;
  std::vector<std::string> parents; ///< Its direct superclasses or superproperties, and its equivalents.
  std::vector<ClassChoice> domains;
  std::vector<ClassChoice> ranges;
  std::vector<Restriction> restrictions;
  std::string base_datatype;
  std::vector<Facet> facets;
  bool is_deprecated = false;
  std::string replacement;
};

/// Definitions in RDFS and OWL, in layers: a bundle's own lie over those that are compiled in.
class Ontology {
public:
  explicit Ontology(const Ontology* base = nullptr) : base_{base} {}

  /// Adds a graph's definitions.
  void learn(const Graph& graph);

  /// Makes the namespaces of this layer's terms known ones, in which any other term is a mistake.
  void claim_namespaces();

  const Definition* find(std::string_view uri) const;

  /// A class or property, and all that it is a subclass or subproperty of.
  std::vector<std::string_view> lineage(std::string_view uri) const;

  bool is_subclass(std::string_view uri, std::string_view ancestor) const;

  /// Whether the ontologies give a term this type, directly or through a subclass.
  bool has_type(std::string_view uri, std::string_view class_uri) const;

  bool is_known_namespace(std::string_view space) const;
  std::vector<std::string_view> known_namespaces() const;

  /// The local names of the terms in a namespace.
  std::vector<std::string_view> names_in(std::string_view space) const;

private:
  Definition& define(std::string_view uri);
  void learn_statement(const Resource& subject, const Statement& statement, Definition& definition);
  std::string class_name(const Resource& expression);
  ClassChoice class_choice(const Resource& expression);
  Restriction read_restriction(const Resource& restriction);

  const Ontology* base_;
  TextMap<Definition> definitions_;
  TextMap<std::vector<std::string>> names_by_namespace_;
  std::set<std::string, std::less<>> namespaces_;
};

} // namespace lv2check
