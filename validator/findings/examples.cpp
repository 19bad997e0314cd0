#include "validator/findings/examples.hpp"

#include "validator/base/text.hpp"

namespace lv2check {
namespace {

void add_line(std::string_view line, ExamplePart& part)
{
  const std::string text = std::string{line.substr(line.empty() ? 0 : 1)} + "\n";
  part.wrong += line.starts_with('+') ? "" : text;
  part.right += line.starts_with('-') ? "" : text;
}

} // namespace

std::vector<ExamplePart> example_of(std::string_view rule)
{
  std::vector<ExamplePart> parts;
  for (const EmbeddedFile& file : embedded_examples()) {
    bool is_wanted = false;
    for (const std::string_view line : split(file.text, '\n')) {
      if (line.starts_with("== ")) {
        is_wanted = line.substr(3) == rule;
      } else if (is_wanted && line.starts_with("-- ")) {
        parts.push_back({std::string{line.substr(3)}});
      } else if (is_wanted && !parts.empty()) {
        add_line(line, parts.back());
      }
    }
  }
  for (ExamplePart& part : parts) {
    part = {part.kind, std::string{trimmed(part.wrong)}, std::string{trimmed(part.right)}};
  }
  return parts;
}

} // namespace lv2check
