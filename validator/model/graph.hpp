#pragma once

#include "validator/base/source.hpp"
#include "validator/model/term.hpp"

#include <deque>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

struct SordWorldImpl;

namespace lv2check {

/// Where the three parts of a statement are written.
struct StatementSpans {
  Span subject;
  Span predicate;
  Span object;
};

struct Statement {
  Term subject;
  Term predicate;
  Term object;
  const SourceFile* file = nullptr;
  StatementSpans spans;

  Place place() const { return {file, spans.object}; }
  Place predicate_place() const { return {file, spans.predicate}; }
  Place subject_place() const { return {file, spans.subject}; }
};

using Statements = std::vector<const Statement*>;

/// A set of statements, each with its position. Every query answers in the order of writing.
///
/// sord owns the terms. The index is ours, since a sord model keeps neither positions nor order.
class Graph {
public:
  Graph();
  Graph(const Graph&) = delete;
  Graph(Graph&&) = delete;
  Graph& operator=(const Graph&) = delete;
  Graph& operator=(Graph&&) = delete;
  ~Graph();

  SordWorldImpl* world() const;

  /// Adds a statement, unless an equal one is there already.
  void add(const Statement& statement);

  const std::deque<Statement>& statements() const { return statements_; }
  const Statements& about(Term subject) const;
  const Statements& with_predicate(std::string_view uri) const;

  /// The term for a URI that is the subject of some statement, or else a null term.
  Term subject_named(std::string_view uri) const;

private:
  struct Index;

  std::unique_ptr<Index> index_;
  std::deque<Statement> statements_;
};

/// A subject, and what a graph says about it.
class Resource {
public:
  /// `place` is where findings about the resource as a whole point.
  Resource(const Graph& graph, Term term, Place place) : graph_{&graph}, term_{term}, place_{place} {}

  const Graph& graph() const { return *graph_; }
  Term term() const { return term_; }
  Place place() const { return place_; }
  const Statements& statements() const { return graph_->about(term_); }

  Statements all(std::string_view predicate) const;
  const Statement* first(std::string_view predicate) const;
  const Statement* find(std::string_view predicate, std::string_view object_uri) const;
  bool has(std::string_view predicate) const { return first(predicate) != nullptr; }
  bool is_a(std::string_view class_uri) const;

  /// The first object for a predicate, or a null term.
  Term value(std::string_view predicate) const;

  /// The resource that one of this resource's statements leads to.
  Resource follow(const Statement& statement) const { return {*graph_, statement.object, statement.place()}; }

private:
  const Graph* graph_;
  Term term_;
  Place place_;
};

/// The subjects that are stated to have exactly this type.
std::vector<Resource> instances_of(const Graph& graph, std::string_view class_uri);

} // namespace lv2check
