#pragma once

#include "validator/base/source.hpp"
#include "validator/model/term.hpp"

#include <memory>
#include <string_view>
#include <vector>

namespace lv2check {

class TermTable;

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

  /// Whether the object is a literal with a datatype that is written out, rather than a bare number or boolean.
  bool has_explicit_datatype() const
  {
    return !object.datatype().empty() && place().text().find("^^") != std::string_view::npos;
  }
};

/// A set of statements, each with its position. Every query answers in the order of writing.
///
/// A sord model keeps neither positions nor order, and takes longer to fill than all the data checks together.
class Graph {
public:
  Graph();
  Graph(const Graph&) = delete;
  Graph(Graph&&) = delete;
  Graph& operator=(const Graph&) = delete;
  Graph& operator=(Graph&&) = delete;
  ~Graph();

  TermTable& terms();

  /// Adds those of the statements that are not there already.
  void add(std::vector<Statement> statements);

  std::size_t size() const { return size_; }

  /// Each subject once.
  const std::vector<Term>& subjects() const;

  static const Statements& about(Term subject) { return subject.data().about; }
  const Statements& with_predicate(std::string_view uri) const;

  /// The subjects that are URIs.
  const std::vector<Term>& named_subjects() const;

private:
  struct Index;

  std::unique_ptr<Index> index_;
  std::size_t size_ = 0;
};

/// A subject, and what a graph says about it.
class Resource {
public:
  /// `place` is where findings about the resource as a whole point.
  Resource(const Graph& graph, Term term, Place place) : graph_{&graph}, term_{term}, place_{place} {}

  const Graph& graph() const { return *graph_; }
  Term term() const { return term_; }
  Place place() const { return place_; }
  const Statements& statements() const { return Graph::about(term_); }

  /// The resource as it is written there, which unlike its URI holds no path of this machine.
  std::string place_name() const;

  Statements all(std::string_view predicate) const;

  /// Like `all`, without those that only write the first one's number in another way.
  Statements distinct(std::string_view predicate) const;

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

/// The members of an RDF list. One that runs in a circle ends where it would repeat.
std::vector<Resource> list_members(const Resource& list);

} // namespace lv2check
