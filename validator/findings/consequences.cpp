#include "validator/findings/consequences.hpp"

#include <algorithm>

namespace lv2check {

void drop_consequences(std::vector<Draft>& drafts)
{
  const std::vector<Draft> all = drafts;
  std::erase_if(drafts, [&](const Draft& draft) {
    return draft.rule->follows_from != nullptr && std::any_of(all.begin(), all.end(), [&](const Draft& other) {
             return draft.rule->follows_from(draft, other);
           });
  });
}

} // namespace lv2check
