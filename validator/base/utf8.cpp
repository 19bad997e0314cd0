#include "validator/base/utf8.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace lv2check {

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

} // namespace lv2check
