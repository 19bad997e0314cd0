#include "checks/runtime/trial.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/text.hpp"

#include <algorithm>

namespace lv2check {

Trial trial_with_method(std::string_view method, Script script)
{
  std::vector<const Oracle*> all{&oracle::plain,     &oracle::sanitizer, &oracle::valgrind, &oracle::ui,
                                 &oracle::ui_growth, &oracle::growth,    &oracle::silence,  &oracle::reopening};
  all.insert(all.end(), oracle::listening.begin(), oracle::listening.end());
  all.insert(all.end(), oracle::comparing.begin(), oracle::comparing.end());
  const std::string_view name = method.empty() ? oracle::plain.name : method;
  const auto named = std::find_if(all.begin(), all.end(), [&](const Oracle* known) { return known->name == name; });
  if (named == all.end()) {
    throw Failure{"\"method\" is \"{}\", which this version of lv2check does not know", shortened(method, 60)};
  }
  return {"replay", std::move(script), *named};
}

} // namespace lv2check
