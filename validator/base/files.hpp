#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

enum class FileKind { missing, regular, directory, special, unreachable };

/// What is at a path, after following symbolic links.
FileKind file_kind(const std::string& path);

/// The contents of a regular file. Throws Failure, without blocking, for any other file or one over the limit.
std::string read_file(const std::string& path, std::size_t size_limit);

/// Replaces a file in one step, so that a full disk leaves the old contents. Throws Failure.
void write_file(const std::string& path, std::string_view contents);

/// With the folders above it. Throws Failure.
void make_folder(const std::string& path);

/// Writes everything to a descriptor. Returns false, with errno set, if that fails.
bool write_all(int descriptor, std::string_view contents);

/// The sorted names in a folder. Throws Failure if it cannot be listed.
std::vector<std::string> list_folder(const std::string& path);

/// An existing path that differs from the given one in letter case alone.
std::optional<std::string> find_in_other_case(const std::string& path);

/// An absolute path with no "." or ".." and no trailing slash. Links stay, as they do for a host.
std::string absolute_path(const std::string& path);

/// The one name of a file once every link is followed, or its absolute path if it does not exist.
std::string real_path(const std::string& path);

std::string relative_path(const std::string& path, const std::string& base);
std::string parent_folder(const std::string& path);
std::string_view file_name(std::string_view path);

} // namespace lv2check
