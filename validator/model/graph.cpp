#include "validator/model/graph.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/model/uris.hpp"

#include <sord/sord.h>

#include <algorithm>
#include <set>
#include <tuple>
#include <unordered_map>

namespace lv2check {
namespace {

/// Up to this many statements about a subject are searched for duplicates one by one.
constexpr std::size_t scanned_statements = 32;

template<class Map, class Key>
const Statements& lookup(const Map& map, const Key& key)
{
  static const Statements none;
  const auto found = map.find(key);
  return found != map.end() ? found->second : none;
}

} // namespace

struct Graph::Index {
  CHandle<SordWorld, sord_world_free> world{sord_world_new()};
  std::unordered_map<Term, Statements> by_subject;
  std::unordered_map<std::string_view, Statements> by_predicate;
  std::unordered_map<std::string_view, Term> named_subjects;
  std::set<std::tuple<const SordNode*, const SordNode*, const SordNode*>> beyond_scan;

  bool is_new(const Statement& statement, const Statements& siblings)
  {
    const auto scanned = std::span{siblings}.first(std::min(siblings.size(), scanned_statements));
    const bool is_among_first = std::any_of(scanned.begin(), scanned.end(), [&](const Statement* other) {
      return other->object == statement.object && other->predicate == statement.predicate;
    });
    return !is_among_first &&
           (siblings.size() < scanned_statements ||
            beyond_scan.emplace(statement.subject.node(), statement.predicate.node(), statement.object.node()).second);
  }
};

Graph::Graph() : index_{std::make_unique<Index>()} {}

Graph::~Graph() = default;

SordWorld* Graph::world() const
{
  return index_->world.get();
}

void Graph::add(const Statement& statement)
{
  Statements& siblings = index_->by_subject[statement.subject];
  if (!index_->is_new(statement, siblings)) {
    return;
  }
  if (siblings.empty() && statement.subject.is_uri()) {
    index_->named_subjects.emplace(statement.subject.text(), statement.subject);
  }
  const Statement* stored = &statements_.emplace_back(statement);
  siblings.push_back(stored);
  index_->by_predicate[statement.predicate.text()].push_back(stored);
}

const Statements& Graph::about(Term subject) const
{
  return lookup(index_->by_subject, subject);
}

const Statements& Graph::with_predicate(std::string_view uri) const
{
  return lookup(index_->by_predicate, uri);
}

Term Graph::subject_named(std::string_view uri) const
{
  const auto found = index_->named_subjects.find(uri);
  return found != index_->named_subjects.end() ? found->second : Term{};
}

Statements Resource::all(std::string_view predicate) const
{
  Statements matches;
  for (const Statement* statement : statements()) {
    if (statement->predicate.text() == predicate) {
      matches.push_back(statement);
    }
  }
  return matches;
}

const Statement* Resource::first(std::string_view predicate) const
{
  for (const Statement* statement : statements()) {
    if (statement->predicate.text() == predicate) {
      return statement;
    }
  }
  return nullptr;
}

const Statement* Resource::find(std::string_view predicate, std::string_view object_uri) const
{
  for (const Statement* statement : statements()) {
    if (statement->predicate.text() == predicate && statement->object.is(object_uri)) {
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

} // namespace lv2check
