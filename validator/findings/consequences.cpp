#include "validator/findings/consequences.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace lv2check {
namespace {

/// A race strikes somewhere else each time, and that is still one fault.
void drop_further_strikes(std::vector<Draft>& drafts)
{
  std::set<std::pair<const Rule*, Severity>> struck;
  for (const Draft& draft : drafts) {
    if (!draft.finding.is_intermittent) {
      struck.emplace(draft.rule, draft.finding.severity);
    }
  }
  std::erase_if(drafts, [&](const Draft& draft) {
    return draft.finding.is_intermittent && !struck.emplace(draft.rule, draft.finding.severity).second;
  });
}

} // namespace

void drop_consequences(std::vector<Draft>& drafts)
{
  drop_further_strikes(drafts);
  const std::vector<Draft> all = drafts;
  std::erase_if(drafts, [&](const Draft& draft) {
    return draft.rule->follows_from != nullptr && std::any_of(all.begin(), all.end(), [&](const Draft& other) {
             return draft.rule->follows_from(draft, other);
           });
  });
}

} // namespace lv2check
