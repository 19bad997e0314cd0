#include "validator/emit/c_parts.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::string_view section_start = "//#if ";

std::vector<std::string_view> tags_in(std::string_view line)
{
  return line.starts_with(section_start) ? split(line.substr(section_start.size()), ' ')
                                         : std::vector<std::string_view>{};
}

void add_needed_lines(std::string_view part, const Tags& tags, std::string& text)
{
  // For each open section, whether it is kept.
  std::vector<bool> sections{true};
  for (const std::string_view line : split(part, '\n')) {
    if (const std::vector<std::string_view> wanted = tags_in(line); !wanted.empty()) {
      sections.push_back(sections.back() && std::any_of(wanted.begin(), wanted.end(),
                                                        [&](std::string_view tag) { return tags.contains(tag); }));
    } else if (line == "//#end") {
      sections.pop_back();
    } else if (sections.back()) {
      text.append(line).append("\n");
    }
  }
}

} // namespace

std::string c_parts(std::string_view digits, const Tags& tags)
{
  std::string text;
  for (const EmbeddedFile& part : embedded_c_parts()) {
    if (has_substring(digits, part.name.substr(0, 1))) {
      add_needed_lines(part.text, tags, text);
      text += text.empty() || text.ends_with("\n\n") ? "" : "\n";
    }
  }
  return text;
}

bool has_c_section(std::string_view tag)
{
  for (const EmbeddedFile& part : embedded_c_parts()) {
    for (const std::string_view line : split(part.text, '\n')) {
      if (contains(tags_in(line), tag)) {
        return true;
      }
    }
  }
  return false;
}

} // namespace lv2check
