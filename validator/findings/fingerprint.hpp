#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

// Baselines hold fingerprints, so what goes into one must not change between releases.
namespace lv2check {

/// Sixteen hexadecimal digits.
std::string fingerprint(std::initializer_list<std::string_view> parts);

/// A text without what moved lines, a rebuild or another checkout would change: line numbers, addresses and folders.
std::string lasting_part(std::string_view text, std::string_view bundle_folder);

} // namespace lv2check
