#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

// Baselines hold fingerprints, so what goes into one must not change between releases. A report has those of
// version 2, and beside them those of version 1, which older baselines hold.
namespace lv2check {

constexpr unsigned fingerprint_version = 2;

/// Sixteen hexadecimal digits.
std::string fingerprint(std::initializer_list<std::string_view> parts);

/// A text without what moved lines, a rebuild or another checkout would change: line numbers, addresses and folders.
std::string lasting_part(std::string_view text, std::string_view bundle_folder);

} // namespace lv2check
