#include "validator/keeper/scratch_folder.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace lv2check::keeper {
namespace {

namespace fs = std::filesystem;

/// Plugins copy, count and compare the paths that they are given, so the search would take another course with each
/// length. This one leaves room for the name of a socket.
constexpr std::size_t usual_length = 64;

/// A folder that the plugin has made unreadable could not be emptied.
void open_up(const fs::path& folder)
{
  std::error_code error;
  fs::permissions(folder, fs::perms::owner_all, error);
  for (fs::directory_iterator entry{folder, error}; entry != fs::directory_iterator{}; entry.increment(error)) {
    if (fs::is_directory(entry->symlink_status(error))) {
      open_up(entry->path());
    }
  }
}

} // namespace

ScratchFolder::ScratchFolder()
{
  const char* setting = std::getenv("TMPDIR");
  std::error_code error;
  const std::string parent = fs::absolute(setting != nullptr && *setting != '\0' ? setting : "/tmp", error);
  path_ = parent + "/lv2check-";
  path_.resize(std::max(path_.size(), usual_length - 6), '-');
  path_ += "XXXXXX";
  if (mkdtemp(path_.data()) == nullptr) {
    std::perror(("cannot make a scratch folder in " + parent).c_str());
    path_.clear();
  }
}

ScratchFolder::~ScratchFolder()
{
  std::error_code error;
  if (!path_.empty() && (fs::remove_all(path_, error), error)) {
    open_up(path_);
    fs::remove_all(path_, error);
  }
}

} // namespace lv2check::keeper
