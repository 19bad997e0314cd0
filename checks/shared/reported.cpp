#include "checks/shared/reported.hpp"

#include <algorithm>

namespace lv2check {

Reported::Reported(const Findings& findings)
{
  for (const Draft& draft : findings.drafts()) {
    if (draft.finding.severity != Severity::note) {
      Severity& worst = worst_[{draft.place.file, draft.place.span.offset}];
      worst = std::max(worst, draft.finding.severity);
    }
  }
}

bool Reported::has_error_at(Place place) const
{
  const auto found = worst_.find({place.file, place.span.offset});
  return found != worst_.end() && found->second == Severity::error;
}

bool Reported::has_error_on(const Resource& resource) const
{
  return has_error_at(resource.place()) ||
         std::any_of(resource.statements().begin(), resource.statements().end(), [&](const Statement* statement) {
           return has_error_at(statement->place()) || has_error_at(statement->predicate_place()) ||
                  has_error_at(statement->subject_place());
         });
}

bool has_error(const Findings& findings)
{
  return std::any_of(findings.drafts().begin(), findings.drafts().end(),
                     [](const Draft& draft) { return draft.finding.severity == Severity::error; });
}

} // namespace lv2check
