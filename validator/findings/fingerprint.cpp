#include "validator/findings/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

namespace lv2check {
namespace {

std::size_t span_of(std::string_view text, std::string_view letters)
{
  return std::min(text.find_first_not_of(letters), text.size());
}

/// How many bytes at the start of a text do not last.
std::size_t passing_length(std::string_view text, bool starts_word, std::string_view bundle_folder)
{
  if (!bundle_folder.empty() && text.starts_with(bundle_folder)) {
    return bundle_folder.size();
  }
  if (text.starts_with("+0x")) {
    return 3 + span_of(text.substr(3), "0123456789abcdef");
  }
  if (starts_word && text.starts_with("line ")) {
    return 5 + span_of(text.substr(5), "0123456789");
  }
  if (starts_word && (text.starts_with('/') || text.starts_with("file:/"))) {
    // The bundle's own folder may have spaces in it.
    const std::size_t known =
      bundle_folder.empty() || !text.starts_with("file://") || !text.substr(7).starts_with(bundle_folder)
        ? 0
        : 7 + bundle_folder.size();
    return text.substr(0, text.find_first_of(" >\"", known)).rfind('/') + 1;
  }
  return 0;
}

} // namespace

std::string fingerprint(std::initializer_list<std::string_view> parts)
{
  // FNV-1a, with a zero byte after each part.
  constexpr std::uint64_t prime = 0x100000001B3U;
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const std::string_view part : parts) {
    for (const char letter : part) {
      hash = (hash ^ static_cast<unsigned char>(letter)) * prime;
    }
    hash *= prime;
  }
  return fmt::format("{:016x}", hash);
}

std::string lasting_part(std::string_view text, std::string_view bundle_folder)
{
  std::string kept;
  while (!text.empty()) {
    const bool starts_word = kept.empty() || kept.back() == ' ' || kept.back() == '<' || kept.back() == '"';
    const std::size_t passing = passing_length(text, starts_word, bundle_folder);
    kept += text.substr(0, passing == 0 ? 1 : 0);
    text.remove_prefix(std::max<std::size_t>(passing, 1));
  }
  return kept;
}

} // namespace lv2check
