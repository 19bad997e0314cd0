#include "validator/commands/lilv_client.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"
#include "validator/process/contained_process.hpp"
#include "validator/process/programs.hpp"
#include "validator/protocol/channel.hpp"

#include <cstdlib>
#include <optional>

namespace lv2check {

class LilvProbe {
public:
  explicit LilvProbe(std::vector<std::string> arguments, std::vector<std::string> environment = {})
    : process_{
        {.command = with_program(std::move(arguments)), .environment = std::move(environment), .is_sandboxed = false}}
  {}

  /// Empty if the probe ends or hangs first.
  template<class Answer>
  std::optional<Answer> ask(std::string_view request)
  {
    using namespace std::chrono_literals;
    process_.send(request);
    const auto deadline = std::chrono::steady_clock::now() + 120s;
    while (!has_hung_ && process_.exchange(1s)) {
      std::string& received = process_.received();
      if (!has_greeted_ && received.starts_with(probe_greeting)) {
        has_greeted_ = true;
        received.erase(0, 1);
      }
      if (Answer answer; has_greeted_ && take_message(received, answer)) {
        return answer;
      }
      has_hung_ = std::chrono::steady_clock::now() > deadline;
    }
    if (!has_greeted_) {
      throw Failure{"the helper that asks lilv does not work: {}", shortened(trimmed(process_.take_output()), 500)};
    }
    return std::nullopt;
  }

  bool has_hung() const { return has_hung_; }

private:
  static std::vector<std::string> with_program(std::vector<std::string> arguments)
  {
    arguments.insert(arguments.begin(), helper_path("lv2check-lilv"));
    return arguments;
  }

  ContainedProcess process_;
  bool has_greeted_ = false;
  bool has_hung_ = false;
};

namespace {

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
  const auto answer = LilvProbe{{"find", uri}, search_environment()}.ask<std::string>({});
  if (!answer) {
    throw Failure{"cannot look for <{}>: lilv does not finish reading the installed bundles", uri};
  }
  if (answer->empty()) {
    throw Failure{"cannot check {}: it is no path, and no installed plugin has this URI (LV2_PATH says where to look)",
                  uri};
  }
  return absolute_path(*answer);
}

HostViewer::HostViewer() = default;
HostViewer::~HostViewer() = default;

std::unique_ptr<LilvProbe> HostViewer::take_idle()
{
  const std::lock_guard lock{mutex_};
  if (idle_.empty()) {
    return nullptr;
  }
  std::unique_ptr<LilvProbe> probe = std::move(idle_.back());
  idle_.pop_back();
  return probe;
}

std::optional<HostView> HostViewer::view(const std::string& bundle_folder, const std::vector<std::string>& plugin_uris)
{
  const std::string request = framed(ViewRequest{file_uri(bundle_folder + "/"), plugin_uris});
  std::unique_ptr<LilvProbe> probe = take_idle();
  std::optional<HostView> view = probe ? probe->ask<HostView>(request) : std::nullopt;
  // A crash in a used process may be the work of an earlier bundle.
  if (!view && (!probe || !probe->has_hung())) {
    probe = std::make_unique<LilvProbe>(std::vector<std::string>{"view"});
    view = probe->ask<HostView>(request);
  }
  if (view) {
    const std::lock_guard lock{mutex_};
    idle_.push_back(std::move(probe));
  }
  return view;
}

} // namespace lv2check
