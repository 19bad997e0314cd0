#include "validator/findings/rule.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lv2check {
namespace {

std::vector<const Rule*>& registry()
{
  static std::vector<const Rule*> rules;
  return rules;
}

} // namespace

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

const Rule* find_rule(std::string_view id)
{
  const auto found =
    std::find_if(registry().begin(), registry().end(), [&](const Rule* rule) { return rule->id == id; });
  return found != registry().end() ? *found : nullptr;
}

std::vector<const Rule*> rules_meant_by(const std::string& words)
{
  for (const std::string& glob : {words, words + "/*", "*/" + words, "*" + words + "*"}) {
    std::vector<const Rule*> rules = all_rules();
    std::erase_if(rules, [&](const Rule* rule) { return words.empty() || !matches_glob(glob, std::string{rule->id}); });
    if (!rules.empty()) {
      return rules;
    }
  }
  return {};
}

std::string describe_unknown_rule(std::string_view id)
{
  constexpr std::size_t most_named = 4;
  std::vector<std::string> candidates;
  for (const Rule* rule : rules_meant_by(std::string{id})) {
    candidates.emplace_back(rule->id);
  }
  if (!candidates.empty() && candidates.front().starts_with(fmt::format("{}/", id))) {
    candidates = {fmt::format("{}/*", id)};
  }
  if (!candidates.empty() && candidates.size() <= most_named) {
    return fmt::format("there is no rule \"{}\"; did you mean {}?", id, join(candidates, " or "));
  }
  candidates.clear();
  for (const Rule* rule : all_rules()) {
    candidates.emplace_back(id.ends_with('*') ? fmt::format("{}/*", rule->id.substr(0, rule->id.find('/'))) : rule->id);
  }
  const auto meant = likely_meant(id, {candidates.begin(), candidates.end()});
  return fmt::format("there is no rule \"{}\"; {}", id,
                     meant ? fmt::format("did you mean {}?", *meant) : "lv2check rules lists them");
}

bool has_trait(std::string_view id, Trait trait)
{
  const Rule* rule = find_rule(id);
  return rule != nullptr && rule->traits.has(trait);
}

} // namespace lv2check
