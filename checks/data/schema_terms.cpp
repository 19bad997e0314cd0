#include "checks/data/data_checks.hpp"
#include "checks/shared/reported.hpp"
#include "validator/model/spelling.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

#include <unordered_map>

namespace lv2check {
namespace {

const Rule unknown_term{{
  .id = "schema/unknown-term",
  .severity = Severity::warning,
  .spec = LV2_CORE_URI,
  .summary = "A term in a known namespace exists there",
  .help = "hosts ignore a term that they do not know; correct it, or name a file that defines it with --vocabulary",
  .details = "A term from an unknown namespace is legal, and so is one that the bundle defines itself.",
}};

const Rule wrong_namespace{{
  .id = "schema/namespace",
  .severity = Severity::warning,
  .spec = LV2_CORE_URI,
  .summary = "No namespace is a near miss of a known one",
  .help = "hosts ignore every term in it; correct the @prefix line",
}};

const Rule deprecated{{
  .id = "schema/deprecated",
  .severity = Severity::warning,
  .spec = "http://www.w3.org/2002/07/owl#deprecated",
  .summary = "No deprecated or obsolete term is used",
  .help = "new hosts need not support it; move to what replaces it",
  .details =
    "lv2:reportsLatency, ui:binary, ui:makeResident and ui:resize do no harm and are in wide use, so those are notes.",
}};

/// What is wrong with a term wherever it is used.
struct TermVerdict {
  const Rule* rule = nullptr;
  Severity severity = Severity::warning;
  std::string message{};
  std::string cause{};
};

TermVerdict judge_spelling(std::string_view uri, const Misspelling& misspelling)
{
  if (misspelling.part == Misspelling::Part::space) {
    const std::string_view meant = namespace_of(misspelling.meant);
    const std::string_view written = uri.substr(0, uri.size() - local_name(misspelling.meant).size());
    return {&wrong_namespace, Severity::warning,
            fmt::format("<{}> is no known namespace; did you mean <{}>?", written, meant), std::string{written}};
  }
  const std::string suggestion =
    misspelling.meant.empty() ? "" : fmt::format("; did you mean {}?", short_uri(misspelling.meant));
  return {&unknown_term, Severity::warning, fmt::format("{} does not exist{}", short_uri(uri), suggestion),
          std::string{uri}};
}

TermVerdict judge(const Ontology& ontology, std::string_view uri)
{
  if (const auto misspelling = find_misspelling(ontology, uri)) {
    return judge_spelling(uri, *misspelling);
  }
  // A term is deprecated along with its whole extension.
  for (const std::string_view name : {uri, uri.substr(0, uri.find('#'))}) {
    const Definition* definition = ontology.find(name);
    if (definition == nullptr || !(definition->is_deprecated || ontology.has_type(name, uri::check_obsolete))) {
      continue;
    }
    const std::string successor = definition->replacement.empty() ? "" : "; use " + short_uri(definition->replacement);
    return {
      &deprecated, ontology.has_type(name, uri::check_tolerated) ? Severity::note : Severity::warning,
      fmt::format("{} is {}{}", short_uri(name), definition->is_deprecated ? "deprecated" : "obsolete", successor),
      std::string{name}};
  }
  return {};
}

} // namespace

void check_terms(const Bundle& bundle, const std::vector<Resource>& subjects, Findings& findings)
{
  const Reported reported{findings};
  // Terms are interned, so the address of a URI's text stands for the URI.
  std::unordered_map<const char*, TermVerdict> verdicts;
  const auto check = [&](std::string_view uri, const Statement& statement, Place place) {
    const auto [entry, is_new] = verdicts.try_emplace(uri.data());
    if (is_new) {
      entry->second = judge(bundle.ontology, uri);
    }
    // An extension's own description may well mention the terms that it has retired.
    if (const TermVerdict& verdict = entry->second;
        verdict.rule != nullptr && !reported.at(place) &&
        !(verdict.rule == &deprecated && statement.subject.text().starts_with(uri.substr(0, uri.find('#'))))) {
      findings.add(*verdict.rule, place, "{}", verdict.message).caused_by(verdict.cause).lowered_to(verdict.severity);
    }
  };
  for (const Resource& subject : subjects) {
    for (const Statement* statement : subject.statements()) {
      check(statement->predicate.text(), *statement, statement->predicate_place());
      const Term object = statement->object;
      if (const std::string_view uri = object.is_uri() ? object.text() : object.datatype();
          !uri.empty() && !statement->predicate.is(uri::rdfs_see_also)) {
        check(uri, *statement, statement->place());
      }
    }
  }
}

} // namespace lv2check
