#include "reports/rule_pages.hpp"

#include "validator/base/text.hpp"
#include "validator/findings/examples.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::size_t page_width = 80;

std::string wrapped(std::string_view text)
{
  std::string result;
  std::size_t column = 0;
  for (const std::string_view word : split(text, ' ')) {
    const bool fits = column == 0 || column + 1 + word.size() <= page_width;
    result += column == 0 ? "" : (fits ? " " : "\n");
    column = (fits && column > 0 ? column + 1 : 0) + word.size();
    result += word;
  }
  return result + "\n";
}

std::string markdown(std::string_view text)
{
  std::string result;
  for (const char letter : text) {
    result += has_substring("<>*_[]\\", {&letter, 1}) ? "\\" : "";
    result += letter;
  }
  return result;
}

/// As a fenced block, or else indented.
std::string listing(const ExamplePart& part, bool is_right, bool is_markdown)
{
  const std::string code =
    (part.kind == "manifest" ? "# In manifest.ttl:\n" : "") + (is_right ? part.right : part.wrong);
  if (is_markdown) {
    return fmt::format("\n```{}\n{}\n```\n", part.kind == "c" ? "cpp" : "turtle", code);
  }
  std::string text = "\n";
  for (const std::string_view line : split(code, '\n')) {
    text += line.empty() ? "\n" : fmt::format("    {}\n", line);
  }
  return text;
}

std::string example_text(const Rule& rule, bool is_markdown)
{
  const std::vector<ExamplePart> parts = example_of(rule.id);
  std::string text;
  for (const bool is_right : {false, true}) {
    text += parts.empty() ? "" : (is_right ? "\nRight:\n" : "\nWrong:\n");
    for (const ExamplePart& part : parts) {
      text +=
        part.is_shown() && !(is_right ? part.right : part.wrong).empty() ? listing(part, is_right, is_markdown) : "";
    }
  }
  return text;
}

} // namespace

std::string rule_list(const std::vector<const Rule*>& rules)
{
  std::size_t width = 0;
  for (const Rule* rule : rules) {
    width = std::max(width, rule->id.size());
  }
  std::string text;
  for (const Rule* rule : rules) {
    text += fmt::format("{:{}}  {:7}  {}\n", rule->id, width, name_of(rule->severity), rule->summary);
  }
  return text;
}

std::string rule_explanation(const Rule& rule)
{
  std::string text =
    fmt::format("{} ({})\n\n{}\n", rule.id, name_of(rule.severity), wrapped(fmt::format("{}.", rule.summary)));
  if (!rule.details.empty()) {
    text += wrapped(rule.details) + "\n";
  }
  return text + wrapped(fmt::format("If it is broken: {}.", rule.help)) + example_text(rule, false) +
         fmt::format("\nSpecification: {}\n", rule.spec);
}

std::string rule_manual(const std::vector<const Rule*>& rules)
{
  std::string text =
    "# Rules\n\nThis page is the output of `lv2check rules --format markdown`. Each rule is listed with "
    "the worst\nseverity that it gives. In the examples, `self` is the plugin's instance and `process` its usual work. "
    "The\ntests check each with lv2check.\n";
  std::string_view family;
  for (const Rule* rule : rules) {
    if (const std::string_view next = rule->id.substr(0, rule->id.find('/')); next != family) {
      family = next;
      text += fmt::format("\n## {}\n", family);
    }
    text += fmt::format("\n### {}\n\n**{}.** {} ([specification]({})).{}{}\n\nIf it is broken: {}.\n", rule->id,
                        name_of(rule->severity), markdown(rule->summary), rule->spec, rule->details.empty() ? "" : " ",
                        markdown(rule->details), markdown(rule->help)) +
            example_text(*rule, true);
  }
  return text;
}

} // namespace lv2check
