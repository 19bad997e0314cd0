#include "checks/data/data_checks.hpp"
#include "checks/shared/reported.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/reasoner.hpp"
#include "validator/model/uris.hpp"
#include "validator/model/vocabularies.hpp"

#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule domain{{
  .id = "schema/domain",
  .severity = Severity::warning,
  .spec = "https://www.w3.org/TR/rdf-schema/#ch_domain",
  .summary = "A property is used on the kind of thing that it is for",
  .help = "hosts do not look for it here; move it, or look for a bracket that closes too early or too late",
  .details = "A resource with no known type fits any class. For the vocabularies that LV2 borrows this is a note: lilv "
             "itself reads doap:maintainer from a plugin, where DOAP has it on a project. It is also a note for what "
             "describes a control, on a parameter.",
}};

const Rule range{{
  .id = "schema/range",
  .severity = Severity::warning,
  .spec = "https://www.w3.org/TR/rdf-schema/#ch_range",
  .summary = "A property's value is of the class that the property takes",
  .help = "hosts do not look for this value here; use the property that is meant for it",
  .details = "A resource with no known type fits any class. For the vocabularies that LV2 borrows this is a note.",
}};

const Rule value_kind{{
  .id = "schema/value-kind",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/owl2-syntax/#Object_Properties",
  .summary = "An object property has a resource as its value, and a datatype property a literal",
  .help = "write a resource as <uri> or a prefixed name, and a literal as a number or in quotes",
  .details = "For annotations such as lv2:documentation, the vocabularies that LV2 borrows, and those of vendors, this "
             "is a warning.",
}};

const Rule datatype{{
  .id = "schema/datatype",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/owl2-syntax/#Datatype_Restrictions",
  .summary = "A literal fits its own datatype and that of its property, with their patterns and bounds",
  .help = "write a value of that type, in its plain form",
  .details = "A right value in the wrong form, such as \"5\" or 5.0 for an integer, is a warning.",
}};

const Rule functional{{
  .id = "schema/functional",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/owl2-syntax/#Functional_Object_Properties",
  .summary = "A functional property has one value at most",
  .help = "hosts pick one of them at random; keep the one that is meant",
}};

const Rule cardinality{{
  .id = "schema/cardinality",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/owl2-syntax/#Object_Property_Cardinality_Restrictions",
  .summary = "A resource has as many values for a property as its class demands",
  .help = "add what is missing, or remove what is too much",
  .details = "A resource belongs to a class by its types, and by the range of a property that leads to it.",
}};

const Rule values_from{{
  .id = "schema/values-from",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/owl2-syntax/#Existential_Quantification",
  .summary = "A resource's values are of the classes that its class demands (owl:someValuesFrom and owl:allValuesFrom)",
  .help = "give the property a value of that class",
}};

/// LV2's own axioms and the user's bind. Those of the general vocabularies and our vendor lists only advise,
/// as do those of annotations, which OWL gives no force.
bool is_advisory(std::string_view term)
{
  const Ontology& builtin = builtin_ontology();
  return builtin.find(term) != nullptr && (!is_lv2_term(term) || builtin.has_type(term, uri::owl_annotation_property));
}

template<class Names>
std::string listed_terms(const Names& names, std::string_view separator)
{
  std::vector<std::string> parts;
  parts.reserve(names.size());
  for (const std::string_view name : names) {
    parts.push_back(short_uri(name));
  }
  return join(parts, separator);
}

class AxiomCheck {
public:
  AxiomCheck(const Bundle& bundle, Findings& findings)
    : bundle_{bundle}, findings_{findings}, reasoner_{bundle.ontology}, reported_{findings}
  {}

  void check(const std::vector<Resource>& subjects)
  {
    for (const Resource& subject : subjects) {
      const Types types = reasoner_.types_of(subject.term());
      Statements sole_values;
      for (const Statement* statement : subject.statements()) {
        const PropertyAxioms& axioms = reasoner_.axioms(statement->predicate);
        note_implied_classes(*statement, axioms);
        if (!reported_.in(*statement) && check_domain(*statement, axioms, types) && check_value(*statement, axioms) &&
            axioms.is_functional) {
          check_sole_value(*statement, sole_values, subject);
        }
      }
    }
    reported_ = Reported{findings_};
    for (const Resource& subject : subjects) {
      if (!bundle_.partly_read.contains(subject.term())) {
        check_restrictions(subject);
      }
    }
  }

private:
  using Types = std::vector<std::string_view>;

  /// Findings about one property have one cause.
  static bool settle(Draft& draft, const Statement& statement, Severity if_advisory)
  {
    draft.caused_by(draft.cause + std::string{statement.predicate.text()});
    draft.lowered_to(is_advisory(statement.predicate.text()) ? if_advisory : Severity::error);
    return false;
  }

  bool fits_any(const Types& types, const ClassChoice& choice)
  {
    return std::any_of(choice.begin(), choice.end(),
                       [&](const std::string& name) { return reasoner_.fits_class(types, name); });
  }

  void note_implied_classes(const Statement& statement, const PropertyAxioms& axioms)
  {
    for (const ClassChoice* choice : axioms.ranges) {
      if (choice->size() == 1 && !Graph::about(statement.object).empty() && !restrictions_of(choice->front()).empty()) {
        implied_classes_[statement.object].push_back(choice->front());
      }
    }
  }

  bool check_domain(const Statement& statement, const PropertyAxioms& axioms, const Types& types)
  {
    for (const ClassChoice* choice : axioms.domains) {
      if (!fits_any(types, *choice)) {
        Draft& draft =
          findings_.add(domain, statement.predicate_place(), "{} belongs on {}, not on {}", statement.predicate.shown(),
                        listed_terms(*choice, " or "), listed_terms(types, " and "));
        settle(draft, statement, Severity::note);
        if (reasoner_.fits_class(types, LV2_CORE_PREFIX "Parameter") &&
            fits_any({LV2_CORE__ControlPort, LV2_CORE__Port}, *choice)) {
          draft.lowered_to(Severity::note).advising("some hosts read it on a parameter too, so it can stay");
        }
        return is_advisory(statement.predicate.text());
      }
    }
    return true;
  }

  /// The same few properties and values make up most of a large bundle, so each pair that is fine is judged once.
  bool check_value(const Statement& statement, const PropertyAxioms& axioms)
  {
    if (statement.object.is_blank()) {
      return judge_value(statement, axioms);
    }
    std::unordered_set<Term>& fine = fine_values_[statement.predicate];
    return fine.contains(statement.object) || (judge_value(statement, axioms) && fine.insert(statement.object).second);
  }

  bool judge_value(const Statement& statement, const PropertyAxioms& axioms)
  {
    const bool is_literal = statement.object.is_literal();
    bool is_wrong_kind = is_literal ? axioms.wants_resource : axioms.wants_literal;
    for (const ClassChoice* choice : axioms.ranges) {
      is_wrong_kind = is_wrong_kind || std::none_of(choice->begin(), choice->end(), [&](const std::string& name) {
                        return can_hold(name, is_literal);
                      });
    }
    if (is_wrong_kind) {
      return settle(findings_.add(value_kind, statement.place(), "{} takes {}, not {}", statement.predicate.shown(),
                                  is_literal ? "a resource" : "a literal", statement.object.shown()),
                    statement, Severity::warning);
    }
    return is_literal ? check_literal(statement, axioms) : check_resource(statement, axioms);
  }

  /// Atoms are written as literals or as resources, whichever suits them.
  bool can_hold(std::string_view class_uri, bool is_literal)
  {
    return reasoner_.is_datatype(class_uri) == is_literal || Reasoner::is_universal(class_uri) ||
           contains(reasoner_.lineage(class_uri), LV2_ATOM__Atom) || bundle_.ontology.find(class_uri) == nullptr;
  }

  bool check_resource(const Statement& statement, const PropertyAxioms& axioms)
  {
    const Types types = axioms.ranges.empty() ? Types{} : reasoner_.types_of(statement.object);
    for (const ClassChoice* choice : axioms.ranges) {
      if (!fits_any(types, *choice) && !contains(*choice, LV2_ATOM__URID)) {
        return settle(findings_.add(range, statement.place(), "{} takes {}, but {} is {}", statement.predicate.shown(),
                                    listed_terms(*choice, " or "), statement.object.shown(),
                                    listed_terms(types, " and ")),
                      statement, Severity::note);
      }
    }
    return true;
  }

  bool check_literal(const Statement& statement, const PropertyAxioms& axioms)
  {
    const Term literal = statement.object;
    if (statement.has_explicit_datatype()) {
      if (const Fit fit = reasoner_.fit(literal, literal.datatype()); fit.degree == Fit::Degree::wrong_value) {
        findings_.add(datatype, statement.place(), "{} {}", literal.shown(), fit.reason).caused_by(literal.datatype());
        return false;
      }
    }
    for (const ClassChoice* choice : axioms.ranges) {
      const auto best =
        std::min_element(choice->begin(), choice->end(), [&](const std::string& left, const std::string& right) {
          return reasoner_.fit(literal, left).degree < reasoner_.fit(literal, right).degree;
        });
      if (const Fit fit = reasoner_.fit(literal, *best); fit.degree != Fit::Degree::fits) {
        const bool is_form = fit.degree == Fit::Degree::wrong_form;
        return settle(findings_
                        .add(datatype, statement.place(), "{} takes {}, but {} {}", statement.predicate.shown(),
                             short_uri(*best), literal.shown(), is_form ? "is written as another type" : fit.reason)
                        .lowered_to(is_form ? Severity::warning : Severity::error),
                      statement, Severity::warning);
      }
    }
    return true;
  }

  void check_sole_value(const Statement& statement, Statements& earlier, const Resource& subject)
  {
    const auto found = std::find_if(earlier.begin(), earlier.end(),
                                    [&](const Statement* other) { return other->predicate == statement.predicate; });
    const Statement& first = found != earlier.end() ? **found : *earlier.emplace_back(&statement);
    if (is_same_value(statement.object, first.object)) {
      return;
    }
    const Statements values = subject.all(statement.predicate.text());
    if (std::none_of(values.begin(), values.end(), [&](const Statement* value) { return reported_.in(*value); })) {
      settle(findings_.add(functional, statement.place(), "{} takes one value, but is both {} and {}",
                           statement.predicate.shown(), first.object.shown(), statement.object.shown()),
             statement, Severity::warning);
    }
  }

  void check_restrictions(const Resource& subject)
  {
    Types classes = reasoner_.types_of(subject.term());
    if (const auto implied = implied_classes_.find(subject.term()); implied != implied_classes_.end()) {
      classes.insert(classes.end(), implied->second.begin(), implied->second.end());
    }
    std::vector<const Restriction*> checked;
    for (const std::string_view own_class : classes) {
      for (const auto& [ancestor, restriction] : restrictions_of(own_class)) {
        if (!contains(checked, restriction) && !subject.statements().empty() && !is_foreign_plugin(subject, ancestor)) {
          check_restriction(subject, ancestor, *checked.emplace_back(restriction));
        }
      }
    }
  }

  /// A bundle of presets or UIs mentions a plugin without having to describe it.
  bool is_foreign_plugin(const Resource& subject, std::string_view class_uri) const
  {
    return class_uri == LV2_CORE__Plugin &&
           std::none_of(bundle_.plugins.begin(), bundle_.plugins.end(),
                        [&](const Plugin& plugin) { return plugin.resource.term() == subject.term(); });
  }

  const std::vector<std::pair<std::string_view, const Restriction*>>& restrictions_of(std::string_view class_uri)
  {
    const auto [entry, is_new] = restrictions_.try_emplace(class_uri);
    for (const std::string_view ancestor : is_new ? reasoner_.lineage(class_uri) : Types{}) {
      if (const Definition* definition = bundle_.ontology.find(ancestor)) {
        for (const Restriction& restriction : definition->restrictions) {
          entry->second.emplace_back(ancestor, &restriction);
        }
      }
    }
    return entry->second;
  }

  bool is_of_class(Term value, std::string_view class_uri)
  {
    if (!can_hold(class_uri, value.is_literal())) {
      return false;
    }
    return value.is_literal() ? reasoner_.fit(value, class_uri).degree == Fit::Degree::fits
                              : reasoner_.fits_class(reasoner_.types_of(value), class_uri);
  }

  static std::string missed_count(const Restriction& restriction, std::int64_t count)
  {
    if (restriction.minimum == restriction.maximum) {
      return fmt::format("exactly {}", *restriction.minimum);
    }
    return count < restriction.minimum.value_or(0) ? fmt::format("at least {}", *restriction.minimum)
                                                   : fmt::format("at most {}", *restriction.maximum);
  }

  void check_restriction(const Resource& subject, std::string_view owner, const Restriction& restriction)
  {
    const std::string& property = restriction.property;
    const Statements values = subject.all(property);
    const auto count = static_cast<std::int64_t>(values.size());
    const auto is_from = [&](const std::string& name) {
      return [&, name = std::string_view{name}](const Statement* value) { return is_of_class(value->object, name); };
    };
    const bool is_miscounted = count < restriction.minimum.value_or(0) || count > restriction.maximum.value_or(count);
    const bool lacks_value = !restriction.some_values_from.empty() &&
                             std::none_of(values.begin(), values.end(), is_from(restriction.some_values_from));
    const auto stranger = restriction.all_values_from.empty()
                            ? values.end()
                            : std::find_if_not(values.begin(), values.end(), is_from(restriction.all_values_from));
    if ((!is_miscounted && !lacks_value && stranger == values.end()) || reported_.has_error_on(subject)) {
      return;
    }

    const Place place =
      values.empty() ? subject.place() : (stranger != values.end() ? *stranger : values.back())->place();
    Draft* draft = nullptr;
    if (is_miscounted) {
      draft = &findings_.add(cardinality, place, "{} needs {} {}, but this one has {}", short_uri(owner),
                             missed_count(restriction, count), short_uri(property), count);
    } else if (values.empty() || !reported_.at(place)) {
      draft = &findings_.add(values_from, place, "{} needs {} {} to be {}", short_uri(owner),
                             lacks_value ? "some" : "every", short_uri(property),
                             short_uri(lacks_value ? restriction.some_values_from : restriction.all_values_from));
    }
    if (draft != nullptr) {
      draft->caused_by(fmt::format("{} {}", owner, property))
        .lowered_to(is_advisory(owner) ? Severity::warning : Severity::error);
      if (values.empty()) {
        point_at_misspelt_property(*draft, subject, property);
      }
    }
  }

  const Bundle& bundle_;
  Findings& findings_;
  Reasoner reasoner_;
  Reported reported_;
  std::unordered_map<Term, Types> implied_classes_;
  std::unordered_map<Term, std::unordered_set<Term>> fine_values_;
  std::unordered_map<std::string_view, std::vector<std::pair<std::string_view, const Restriction*>>> restrictions_;
};

} // namespace

void check_axioms(const Bundle& bundle, const std::vector<Resource>& subjects, Findings& findings)
{
  AxiomCheck{bundle, findings}.check(subjects);
}

} // namespace lv2check
