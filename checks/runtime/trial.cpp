#include "checks/runtime/trial.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/names.hpp"
#include "validator/base/text.hpp"

namespace lv2check {

std::optional<RenderPlan> Trial::plan() const
{
  std::optional<RenderPlan> plan =
    comparison != nullptr && comparison->plan != nullptr ? comparison->plan(script) : std::nullopt;
  return plan && plan->reference.script != script ? std::move(plan) : std::nullopt;
}

Trial trial_with_method(std::string_view method, Script script)
{
  if (const auto runtime = method.empty() ? RuntimeKind::plain : value_named<RuntimeKind>(method)) {
    return {"replay", std::move(script), *runtime};
  }
  for (const Comparison* comparison : comparison::all) {
    if (comparison->name == method) {
      return {"replay", std::move(script), RuntimeKind::plain, comparison};
    }
  }
  throw Failure{"\"method\" is \"{}\", which this version of lv2check does not know", shortened(method, 60)};
}

} // namespace lv2check
