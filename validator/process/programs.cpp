#include "validator/process/programs.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"

#include <cstdlib>

namespace lv2check {
namespace {

std::string own_folder()
{
  return parent_folder(real_path("/proc/self/exe"));
}

} // namespace

std::string find_helper(std::string_view name)
{
  const std::string folder = own_folder();
  // The first is the layout of a build tree, and the second that of an installation.
  for (const std::string_view prefix : {"", "/.."}) {
    const std::string path = fmt::format("{}{}/libexec/lv2check/{}", folder, prefix, name);
    if (file_kind(path) == FileKind::regular) {
      return absolute_path(path);
    }
  }
  return {};
}

std::string helper_path(std::string_view name)
{
  std::string path = find_helper(name);
  if (path.empty()) {
    throw Failure{"the installation is incomplete: {0} is not in {1}/libexec/lv2check or {1}/../libexec/lv2check", name,
                  own_folder()};
  }
  return path;
}

std::string find_program(std::string_view name)
{
  for (const std::string& folder : folders_in("PATH")) {
    if (std::string path = fmt::format("{}/{}", folder, name); file_kind(path) == FileKind::regular) {
      return path;
    }
  }
  return {};
}

std::vector<std::string> folders_in(const char* variable)
{
  const char* value = std::getenv(variable);
  std::vector<std::string> folders;
  for (const std::string_view folder : split(value != nullptr ? value : "", ':')) {
    folders.push_back(absolute_path(folder.empty() ? "." : std::string{folder}));
  }
  return folders;
}

} // namespace lv2check
