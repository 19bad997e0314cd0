#pragma once

#include <string>

namespace lv2check::keeper {

/// A private folder under TMPDIR that goes away with all it holds.
class ScratchFolder {
public:
  /// If the folder cannot be made, says why on standard error and has an empty path.
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }

private:
  std::string path_;
};

} // namespace lv2check::keeper
