#include "validator/engine/lilv_client.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/process/contained_process.hpp"

#include <cstdlib>
#include <optional>

namespace lv2check {
namespace {

using namespace std::chrono_literals;

/// What the probe wrote to its channel, or nothing if it did not finish.
std::optional<std::string> ask(Launch launch)
{
  launch.command.insert(launch.command.begin(), helper_path("lv2check-lilv"));
  ContainedProcess probe{launch};
  const auto deadline = std::chrono::steady_clock::now() + 120s;
  while (probe.exchange(1s)) {
    if (std::chrono::steady_clock::now() > deadline) {
      return std::nullopt;
    }
  }
  return probe.received();
}

std::vector<std::string> search_environment()
{
  std::vector<std::string> environment;
  if (const char* home = std::getenv("HOME")) {
    environment.push_back(fmt::format("HOME={}", home));
  }
  if (const char* search_path = std::getenv("LV2_PATH")) {
    std::vector<std::string> folders;
    for (const std::string_view folder : split(search_path, ':')) {
      if (!folder.empty()) {
        folders.push_back(folder.starts_with('~') ? std::string{folder} : absolute_path(std::string{folder}));
      }
    }
    environment.push_back("LV2_PATH=" + join(folders, ":"));
  }
  return environment;
}

} // namespace

std::string find_installed_plugin(const std::string& uri)
{
  const auto answer = ask({.command = {"find", uri}, .environment = search_environment(), .is_sandboxed = false});
  if (!answer) {
    throw Failure{"cannot look for <{}>: lilv does not finish reading the installed bundles", uri};
  }
  if (answer->empty()) {
    throw Failure{"cannot check {}: it is no path, and no installed plugin has this URI (LV2_PATH says where to look)",
                  uri};
  }
  return absolute_path(*answer);
}

} // namespace lv2check
