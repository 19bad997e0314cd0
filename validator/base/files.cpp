#include "validator/base/files.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/file_descriptor.hpp"
#include "validator/base/text.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <filesystem>

namespace lv2check {

namespace fs = std::filesystem;

FileKind file_kind(const std::string& path)
{
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) {
    return errno == EACCES ? FileKind::unreachable : FileKind::missing;
  }
  if (S_ISREG(status.st_mode)) {
    return FileKind::regular;
  }
  return S_ISDIR(status.st_mode) ? FileKind::directory : FileKind::special;
}

std::string read_file(const std::string& path, std::size_t size_limit)
{
  // Opening a FIFO would otherwise wait for a writer.
  const FileDescriptor file{open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY)};
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0) {
    throw Failure{"cannot read {}: {}", path, error_text(errno)};
  }
  if (!S_ISREG(status.st_mode)) {
    throw Failure{"cannot read {}: it is not a regular file", path};
  }
  const auto stated_size = static_cast<std::size_t>(status.st_size);
  std::string contents;
  contents.reserve(std::min(stated_size, size_limit));
  std::array<char, 16384> block{};
  while (std::max(stated_size, contents.size()) <= size_limit) {
    const ssize_t count = read(file.get(), block.data(), block.size());
    if (count == 0) {
      return contents;
    }
    if (count < 0 && errno != EINTR) {
      throw Failure{"cannot read {}: {}", path, error_text(errno)};
    }
    contents.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  }
  throw Failure{"cannot read {}: it is larger than the limit of {} MiB", path, size_limit >> 20U};
}

void make_folder(const std::string& path)
{
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) {
    throw Failure{"cannot make the folder {}: {}", path, error.message()};
  }
}

bool write_all(int descriptor, std::string_view contents)
{
  while (!contents.empty()) {
    const ssize_t count = write(descriptor, contents.data(), contents.size());
    if (count < 0 && errno != EINTR) {
      return false;
    }
    contents.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  }
  return true;
}

namespace {

/// Some file systems tell of a full disk only when the file is closed.
bool fill(const FileDescriptor& file, std::string_view contents)
{
  return file && write_all(file.get(), contents) && close(dup(file.get())) == 0;
}

/// The file has no name until it is whole, so that an interruption leaves nothing. Not every file system can do that.
bool write_unseen(const std::string& path, std::string_view contents)
{
  const FileDescriptor file{open(parent_folder(path).c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666)};
  return fill(file, contents) && linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", file.get()).c_str(), AT_FDCWD,
                                        path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

bool replace_file(const std::string& path, std::string_view contents)
{
  if (file_kind(path) == FileKind::missing && write_unseen(path, contents)) {
    return true;
  }
  const std::string draft = fmt::format("{}.{}.tmp", path, getpid());
  const bool is_written =
    write_unseen(draft, contents) ||
    fill(FileDescriptor{open(draft.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666)}, contents);
  if (is_written && rename(draft.c_str(), path.c_str()) == 0) {
    return true;
  }
  const int cause = errno;
  if (cause != EEXIST) {
    unlink(draft.c_str());
  }
  errno = cause;
  return false;
}

} // namespace

void write_file(const std::string& path, std::string_view contents)
{
  // A rename would replace a link or a device, where the user means what it leads to.
  const bool is_written = file_kind(path) == FileKind::special
                            ? fill(FileDescriptor{open(path.c_str(), O_WRONLY | O_CLOEXEC)}, contents)
                            : replace_file(real_path(path), contents);
  if (!is_written) {
    throw Failure{"cannot write {}: {}", path, error_text(errno)};
  }
}

std::vector<std::string> list_folder(const std::string& path)
{
  std::error_code error;
  std::vector<std::string> names;
  for (fs::directory_iterator entry{path, error}; !error && entry != fs::directory_iterator{}; entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  if (error) {
    throw Failure{"cannot read the folder {}: {}", path, error.message()};
  }
  std::sort(names.begin(), names.end());
  return names;
}

std::optional<std::string> find_in_other_case(const std::string& path)
{
  fs::path found;
  for (const fs::path& part : fs::path{absolute_path(path)}) {
    if (file_kind(found / part) != FileKind::missing) {
      found /= part;
      continue;
    }
    if (file_kind(found) != FileKind::directory || access(found.c_str(), R_OK) != 0) {
      return std::nullopt;
    }
    const std::vector<std::string> names = list_folder(found);
    const auto match = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
      return name != part.native() && lower_case(name) == lower_case(part.native());
    });
    if (match == names.end()) {
      return std::nullopt;
    }
    found /= *match;
  }
  return found;
}

std::string absolute_path(const std::string& path)
{
  // ".." after a link leads to the parent of the link's target, so that much has to be resolved.
  fs::path result;
  for (const fs::path& part : fs::absolute(path)) {
    if (part == "..") {
      std::error_code error;
      const fs::path resolved = fs::canonical(result, error);
      result = (error ? result : resolved).parent_path();
    } else if (!part.empty() && part != ".") {
      result /= part;
    }
  }
  return result;
}

std::string real_path(const std::string& path)
{
  std::error_code error;
  const fs::path resolved = fs::canonical(path, error);
  return error ? absolute_path(path) : resolved.native();
}

std::string relative_path(const std::string& path, const std::string& base)
{
  return fs::path{path}.lexically_relative(base);
}

std::string parent_folder(const std::string& path)
{
  const std::string parent = fs::path{path}.parent_path();
  return parent.empty() ? "." : parent;
}

std::string_view file_name(std::string_view path)
{
  return path.substr(path.rfind('/') + 1);
}

} // namespace lv2check
