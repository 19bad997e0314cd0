#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/graph.hpp"

#include <cstdint>
#include <map>

namespace lv2check {

/// The places that have an error or warning so far. General rules stay quiet where a specific one has spoken.
class Reported {
public:
  explicit Reported(const Findings& findings);

  bool at(Place place) const { return worst_.contains({place.file, place.span.offset}); }
  bool in(const Statement& statement) const { return at(statement.place()) || at(statement.predicate_place()); }

  /// Whether there is an error on the resource as a whole or on any of its statements.
  bool has_error_on(const Resource& resource) const;

  bool has_error_at(Place place) const;

private:
  std::map<std::pair<const SourceFile*, std::uint32_t>, Severity> worst_;
};

bool has_error(const Findings& findings);

} // namespace lv2check
