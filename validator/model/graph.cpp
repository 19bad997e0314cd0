#include "validator/model/graph.hpp"

#include "validator/base/text.hpp"
#include "validator/model/term_table.hpp"
#include "validator/model/uris.hpp"

#include <algorithm>
#include <set>
#include <span>
#include <tuple>
#include <unordered_map>
#include <unordered_set>

namespace lv2check {
namespace {

/// Up to this many statements about a subject are searched for duplicates one by one.
constexpr std::size_t scanned_statements = 32;
constexpr std::size_t usual_statements = 4;

} // namespace

struct Graph::Index {
  TermTable terms;
  std::vector<std::vector<Statement>> documents;
  std::unordered_map<Term, Statements> by_predicate;
  std::unordered_map<std::string_view, const Statements*> by_predicate_uri;
  std::vector<Term> subjects;
  std::vector<Term> named_subjects;
  std::set<std::tuple<const TermData*, const TermData*, const TermData*>> beyond_scan;

  bool is_new(const Statement& statement, const Statements& siblings)
  {
    const auto scanned = std::span{siblings}.first(std::min(siblings.size(), scanned_statements));
    const bool is_among_first = std::any_of(scanned.begin(), scanned.end(), [&](const Statement* other) {
      return other->object == statement.object && other->predicate == statement.predicate;
    });
    return !is_among_first &&
           (siblings.size() < scanned_statements ||
            beyond_scan.emplace(&statement.subject.data(), &statement.predicate.data(), &statement.object.data())
              .second);
  }
};

Graph::Graph() : index_{std::make_unique<Index>()} {}

Graph::~Graph() = default;

TermTable& Graph::terms()
{
  return index_->terms;
}

void Graph::add(std::vector<Statement> statements)
{
  for (const Statement& statement : index_->documents.emplace_back(std::move(statements))) {
    Statements& siblings = statement.subject.data().about;
    if (!index_->is_new(statement, siblings)) {
      continue;
    }
    if (siblings.empty()) {
      siblings.reserve(usual_statements);
      index_->subjects.push_back(statement.subject);
      if (statement.subject.is_uri()) {
        index_->named_subjects.push_back(statement.subject);
      }
    }
    siblings.push_back(&statement);
    Statements& uses = index_->by_predicate[statement.predicate];
    if (uses.empty()) {
      index_->by_predicate_uri.emplace(statement.predicate.text(), &uses);
    }
    uses.push_back(&statement);
    ++size_;
  }
}

const Statements& Graph::with_predicate(std::string_view uri) const
{
  static const Statements none;
  const auto found = index_->by_predicate_uri.find(uri);
  return found != index_->by_predicate_uri.end() ? *found->second : none;
}

const std::vector<Term>& Graph::subjects() const
{
  return index_->subjects;
}

const std::vector<Term>& Graph::named_subjects() const
{
  return index_->named_subjects;
}

std::string Resource::place_name() const
{
  return term_.is_blank() ? term_.shown() : shortened(place_.text(), 120);
}

Statements Resource::all(std::string_view predicate) const
{
  Statements matches;
  for (const Statement* statement : statements()) {
    if (statement->predicate.is(predicate)) {
      matches.push_back(statement);
    }
  }
  return matches;
}

Statements Resource::distinct(std::string_view predicate) const
{
  Statements values = all(predicate);
  const Statement* head = values.empty() ? nullptr : values.front();
  std::erase_if(values,
                [&](const Statement* value) { return value != head && is_same_value(value->object, head->object); });
  return values;
}

const Statement* Resource::first(std::string_view predicate) const
{
  for (const Statement* statement : statements()) {
    if (statement->predicate.is(predicate)) {
      return statement;
    }
  }
  return nullptr;
}

const Statement* Resource::find(std::string_view predicate, std::string_view object_uri) const
{
  for (const Statement* statement : statements()) {
    if (statement->predicate.is(predicate) && statement->object.is(object_uri)) {
      return statement;
    }
  }
  return nullptr;
}

bool Resource::is_a(std::string_view class_uri) const
{
  return find(uri::rdf_type, class_uri) != nullptr;
}

Term Resource::value(std::string_view predicate) const
{
  const Statement* statement = first(predicate);
  return statement != nullptr ? statement->object : Term{};
}

std::vector<Resource> instances_of(const Graph& graph, std::string_view class_uri)
{
  std::vector<Resource> instances;
  for (const Statement* statement : graph.with_predicate(uri::rdf_type)) {
    if (statement->object.is(class_uri)) {
      instances.emplace_back(graph, statement->subject, statement->subject_place());
    }
  }
  return instances;
}

std::vector<Resource> list_members(const Resource& list)
{
  std::vector<Resource> members;
  std::unordered_set<Term> seen;
  for (Resource cell = list; cell.has(uri::rdf_first) && seen.insert(cell.term()).second;
       cell = {cell.graph(), cell.value(uri::rdf_rest), cell.place()}) {
    members.push_back(cell.follow(*cell.first(uri::rdf_first)));
  }
  return members;
}

} // namespace lv2check
