#pragma once

#include "validator/model/datatypes.hpp"
#include "validator/model/ontology.hpp"

#include <unordered_map>

namespace lv2check {

/// What the ontologies demand of a property, through its superproperties too.
struct PropertyAxioms {
  bool wants_resource = false;
  bool wants_literal = false;
  bool is_functional = false;
  std::vector<const ClassChoice*> domains{};
  std::vector<const ClassChoice*> ranges{};
};

/// Answers questions about one graph under an ontology, and remembers the answers. Not to be shared between threads.
///
/// The world is open: only what is stated can contradict a class, so a resource with no known types fits any.
class Reasoner {
public:
  explicit Reasoner(const Ontology& ontology) : ontology_{ontology}, datatypes_{ontology} {}

  const PropertyAxioms& axioms(Term property);
  const std::vector<std::string_view>& lineage(std::string_view class_uri);

  /// The types that the graph and the ontologies state.
  std::vector<std::string_view> types_of(Term resource) const;

  bool fits_class(const std::vector<std::string_view>& types, std::string_view class_uri);
  bool is_datatype(std::string_view class_uri);

  /// Whether any value at all belongs to the class.
  static bool is_universal(std::string_view class_uri);

  Fit fit(Term literal, std::string_view datatype) { return datatypes_.fit(literal, datatype); }

private:
  const Ontology& ontology_;

  Datatypes datatypes_;
  std::unordered_map<Term, PropertyAxioms> axioms_;
  std::unordered_map<std::string_view, std::vector<std::string_view>> lineages_;
  std::unordered_map<std::string_view, bool> are_datatypes_;
};

} // namespace lv2check
