#pragma once

#include "checks/runtime/comparisons/comparison.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace lv2check {

/// What the runner is started under, beside what the plugin itself needs.
enum class RuntimeKind {
  plain,
  sanitizer, ///< AddressSanitizer, with the script played over again for the leak checks.
  valgrind,
  display
};

/// What a reproducer's "method" calls it.
constexpr std::string_view name_of(RuntimeKind value)
{
  switch (value) {
  case RuntimeKind::plain: return "plain";
  case RuntimeKind::sanitizer: return "sanitizer";
  case RuntimeKind::valgrind: return "valgrind";
  case RuntimeKind::display: return "ui";
  }
  return {};
}

/// A script, where it is played, and how it is judged beyond what every playback shows.
struct Trial {
  std::string name;
  Script script;
  RuntimeKind runtime = RuntimeKind::plain;
  const Comparison* comparison = nullptr;

  /// The one word that a reproducer has for both.
  std::string_view method() const { return comparison != nullptr ? comparison->name : name_of(runtime); }

  Trial with(Script other) const { return {name, std::move(other), runtime, comparison}; }

  /// Empty if nothing is compared, or the reference would be the script itself.
  std::optional<RenderPlan> plan() const;
};

/// The trial that a reproducer describes. Throws Failure for a method that this release does not know.
Trial trial_with_method(std::string_view method, Script script);

} // namespace lv2check
