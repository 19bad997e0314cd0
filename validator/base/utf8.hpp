#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace lv2check {

struct Character {
  char32_t code;
  std::size_t bytes;
};

/// The first character of a text that is not empty, if it is well-formed.
std::optional<Character> decode_utf8(std::string_view text);

/// The offset of the first byte that is not part of well-formed UTF-8.
std::optional<std::size_t> find_invalid_utf8(std::string_view text);

bool is_utf8_continuation(char byte);

std::size_t count_characters(std::string_view text);

} // namespace lv2check
