#include "validator/base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>

namespace lv2check {
namespace {

struct Character {
  char32_t code;
  std::size_t bytes;
};

std::optional<Character> decode_utf8(std::string_view text)
{
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80U) {
    return Character{lead, 1};
  }
  const std::size_t bytes = lead >= 0xF0U ? 4 : (lead >= 0xE0U ? 3 : 2);
  if (lead < 0xC2U || lead > 0xF4U || text.size() < bytes) {
    return std::nullopt;
  }
  char32_t code = lead & (0x7FU >> bytes);
  for (const char byte : text.substr(1, bytes - 1)) {
    if (!is_utf8_continuation(byte)) {
      return std::nullopt;
    }
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  const bool is_overlong = (bytes == 3 && code < 0x800) || (bytes == 4 && code < 0x10000);
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (is_overlong || is_surrogate || code > 0x10FFFF) {
    return std::nullopt;
  }
  return Character{code, bytes};
}

bool steers_terminal(char32_t code)
{
  const bool is_control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
  const bool reorders_or_breaks_line = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return is_control || reorders_or_breaks_line;
}

} // namespace

std::optional<std::size_t> find_invalid_utf8(std::string_view text)
{
  for (std::size_t offset = 0; offset < text.size();) {
    // Nearly all of a Turtle file is ASCII, which can be passed eight bytes at a time.
    if (std::uint64_t word = 0; text.size() - offset >= sizeof word) {
      std::memcpy(&word, &text[offset], sizeof word);
      if ((word & 0x8080808080808080U) == 0) {
        offset += sizeof word;
        continue;
      }
    }
    const auto character = decode_utf8(text.substr(offset));
    if (!character) {
      return offset;
    }
    offset += character->bytes;
  }
  return std::nullopt;
}

bool is_utf8_continuation(char byte)
{
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

std::size_t count_characters(std::string_view text)
{
  return text.size() - static_cast<std::size_t>(
                         std::count_if(text.begin(), text.end(), [](char byte) { return is_utf8_continuation(byte); }));
}

std::string inert(std::string_view text)
{
  std::string result;
  while (!text.empty()) {
    const auto character = decode_utf8(text);
    const std::size_t bytes = character ? character->bytes : 1;
    if (character && !steers_terminal(character->code)) {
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

} // namespace lv2check
