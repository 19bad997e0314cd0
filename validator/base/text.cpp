#include "validator/base/text.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <cstdint>
#include <numeric>

namespace lv2check {
namespace {

bool steers_terminal(char32_t code)
{
  const bool is_control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
  const bool reorders_or_breaks_line = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return is_control || reorders_or_breaks_line;
}

} // namespace

std::string inert(std::string_view text)
{
  std::string result;
  while (!text.empty()) {
    const auto character = decode_utf8(text);
    const std::size_t bytes = character ? character->bytes : 1;
    // A CI runner takes "##[" for the start of a command, anywhere in a line.
    if (character && !steers_terminal(character->code) && !(text.front() == '[' && result.ends_with("##"))) {
      result += text.substr(0, bytes);
    } else if (bytes == 1) {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    } else {
      result += fmt::format("\\u{:04x}", static_cast<unsigned>(character->code));
    }
    text.remove_prefix(bytes);
  }
  return result;
}

std::string shortened(std::string_view text, std::size_t limit)
{
  if (text.size() <= limit) {
    return std::string{text};
  }
  while (limit > 0 && is_utf8_continuation(text[limit])) {
    --limit;
  }
  return std::string{text.substr(0, limit)} + "...";
}

bool has_substring(std::string_view text, std::string_view part)
{
  return text.find(part) != std::string_view::npos;
}

bool matches_glob(const std::string& glob, const std::string& text)
{
  return glob == text || fnmatch(glob.c_str(), text.c_str(), 0) == 0;
}

std::string lower_case(std::string_view text)
{
  std::string result{text};
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') {
      letter = static_cast<char>(letter - 'A' + 'a');
    }
  }
  return result;
}

std::string_view trimmed(std::string_view text)
{
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator)
{
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(separator), text.size());
    parts.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator)
{
  std::string result;
  for (const std::string& part : parts) {
    result += &part == parts.data() ? "" : separator;
    result += part;
  }
  return result;
}

std::string counted(std::size_t count, std::string_view noun)
{
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::size_t typo_distance(std::string_view left, std::string_view right)
{
  const std::string from = lower_case(left);
  const std::string to = lower_case(right);
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::optional<std::string_view> likely_meant(std::string_view word, const std::vector<std::string_view>& candidates)
{
  std::optional<std::string_view> best;
  std::size_t limit = std::clamp<std::size_t>((word.size() + 2) / 4, 1, 3) + 1;
  for (const std::string_view candidate : candidates) {
    if (std::max(word.size(), candidate.size()) - std::min(word.size(), candidate.size()) >= limit) {
      continue;
    }
    if (const std::size_t distance = typo_distance(word, candidate); distance < limit) {
      best = candidate;
      limit = distance;
    }
  }
  return best;
}

std::string listed(std::vector<std::string> parts)
{
  if (parts.size() < 2) {
    return join(parts, "");
  }
  const std::string last = std::move(parts.back());
  parts.pop_back();
  return join(parts, ", ") + " and " + last;
}

std::string shell_word(std::string_view text)
{
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:@";
  if (!text.empty() && text.find_first_not_of(plain) == std::string_view::npos) {
    return std::string{text};
  }
  std::string word = "'";
  for (const char letter : text) {
    word += letter == '\'' ? "'\\''" : std::string(1, letter);
  }
  return word + "'";
}

} // namespace lv2check
