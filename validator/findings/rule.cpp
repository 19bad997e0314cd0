#include "validator/findings/rule.hpp"

#include <algorithm>

namespace lv2check {
namespace {

std::vector<const Rule*>& registry()
{
  static std::vector<const Rule*> rules;
  return rules;
}

} // namespace

std::string_view severity_name(Severity severity)
{
  switch (severity) {
  case Severity::note: return "note";
  case Severity::warning: return "warning";
  case Severity::error: break;
  }
  return "error";
}

Rule::Rule(const RuleText& text) noexcept : RuleText{text}
{
  registry().push_back(this);
}

std::vector<const Rule*> all_rules()
{
  std::vector<const Rule*> rules = registry();
  std::sort(rules.begin(), rules.end(), [](const Rule* left, const Rule* right) { return left->id < right->id; });
  return rules;
}

} // namespace lv2check
