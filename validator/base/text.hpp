#pragma once

#include "validator/base/utf8.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// One line of valid UTF-8 that cannot steer a terminal or a CI log: control codes and stray bytes become visible
/// escapes.
std::string inert(std::string_view text);

/// At most `limit` bytes of the text, cut between characters and marked with "..." if anything was dropped.
std::string shortened(std::string_view text, std::size_t limit);

bool has_substring(std::string_view text, std::string_view part);

/// As the shell matches names, but with no special role for '/'. A text always matches itself, whatever it holds.
bool matches_glob(const std::string& glob, const std::string& text);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// "a, b and c".
std::string listed(std::vector<std::string> parts);

/// The text as one word of a shell command, in quotes if it needs them.
std::string shell_word(std::string_view text);

/// "1 error", "2 errors".
std::string counted(std::size_t count, std::string_view noun);

/// How many slips of the hand (a letter added, dropped, changed or swapped) separate two words, ignoring case.
std::size_t typo_distance(std::string_view left, std::string_view right);

/// The candidate that `word` is most likely a misspelling of, if any is close enough.
std::optional<std::string_view> likely_meant(std::string_view word, const std::vector<std::string_view>& candidates);

} // namespace lv2check
