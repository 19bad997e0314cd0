#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

enum class Severity { note, warning, error };

constexpr std::array<std::string_view, 3> severity_names{"note", "warning", "error"};

std::string_view severity_name(Severity severity);

struct RuleText {
  std::string_view id;
  Severity severity;          ///< The worst that its findings can be.
  std::string_view spec;      ///< The URI of the term that the rule rests on.
  std::string_view summary;   ///< What holds when the rule is kept.
  std::string_view help;      ///< What to do about a finding.
  std::string_view details{}; ///< What `explain` adds: limits, exceptions and reasons.
};

/// Defining a Rule at namespace scope is all it takes to list it in `rules`, `explain` and the docs.
struct Rule : RuleText {
  explicit Rule(const RuleText& text) noexcept;
  Rule(const Rule&) = delete;
  Rule(Rule&&) = delete;
  Rule& operator=(const Rule&) = delete;
  Rule& operator=(Rule&&) = delete;
  ~Rule() = default;
};

/// Every rule in the program, sorted by id.
std::vector<const Rule*> all_rules();

/// Null if there is none, as for a report of a later release.
const Rule* find_rule(std::string_view id);

/// What to say about an id or pattern that matches no rule.
std::string describe_unknown_rule(std::string_view id);

} // namespace lv2check
