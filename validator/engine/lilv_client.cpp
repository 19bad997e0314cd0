#include "validator/engine/lilv_client.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"
#include "validator/process/contained_process.hpp"
#include "validator/protocol/channel.hpp"

#include <cstdlib>
#include <optional>

namespace lv2check {
namespace {

using namespace std::chrono_literals;

/// What the probe wrote to its channel, or nothing if it did not finish.
std::optional<std::string> ask(Launch launch, std::string_view request = {})
{
  launch.command.insert(launch.command.begin(), helper_path("lv2check-lilv"));
  ContainedProcess probe{launch};
  probe.send(request);
  const auto deadline = std::chrono::steady_clock::now() + 120s;
  while (probe.exchange(1s)) {
    if (std::chrono::steady_clock::now() > deadline) {
      return std::nullopt;
    }
  }
  if (!probe.received().starts_with(probe_greeting)) {
    throw Failure{"the helper that asks lilv does not work: {}", shortened(trimmed(probe.take_output()), 500)};
  }
  return probe.received().substr(1);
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

std::optional<HostView> view_as_host(const std::string& bundle_folder, const std::vector<std::string>& plugin_uris)
{
  const auto answer =
    ask({.command = {"view", file_uri(bundle_folder + "/")}, .is_sandboxed = false}, framed(plugin_uris));
  HostView view;
  return answer && wire::decode(*answer, view) ? std::optional{view} : std::nullopt;
}

} // namespace lv2check
