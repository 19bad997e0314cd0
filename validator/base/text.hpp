#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// The offset of the first byte that is not part of well-formed UTF-8.
std::optional<std::size_t> find_invalid_utf8(std::string_view text);

bool is_utf8_continuation(char byte);
std::size_t count_characters(std::string_view text);

/// One line of valid UTF-8 that cannot steer a terminal: control codes and stray bytes become visible escapes.
std::string inert(std::string_view text);

/// At most `limit` bytes of the text, cut between characters and marked with "..." if anything was dropped.
std::string shortened(std::string_view text, std::size_t limit);

bool has_substring(std::string_view text, std::string_view part);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// "1 error", "2 errors".
std::string counted(std::size_t count, std::string_view noun);

/// How many slips of the hand (a letter added, dropped, changed or swapped) separate two words, ignoring case.
std::size_t typo_distance(std::string_view left, std::string_view right);

/// The candidate that `word` is most likely a misspelling of, if any is close enough.
std::optional<std::string_view> likely_meant(std::string_view word, const std::vector<std::string_view>& candidates);

} // namespace lv2check
