#pragma once

#include "validator/protocol/host_view.hpp"

#include <memory>
#include <mutex>
#include <optional>
#include <string>

// Questions to lilv, which is asked in a process of its own since a bad bundle can crash or block it.
namespace lv2check {

/// The bundle that a host would load for a plugin URI. Throws Failure if there is none.
std::string find_installed_plugin(const std::string& uri);

class LilvProbe;

/// Keeps its processes from one bundle to the next, since starting one costs more than reading a small bundle. Any
/// thread may ask.
class HostViewer {
public:
  HostViewer();
  HostViewer(const HostViewer&) = delete;
  HostViewer& operator=(const HostViewer&) = delete;
  ~HostViewer();

  /// Lists every plugin, and loads the data of the given ones.
  ///
  /// Empty if lilv crashes or hangs on the bundle. Throws Failure if it could not be asked.
  std::optional<HostView> view(const std::string& bundle_folder, const std::vector<std::string>& plugin_uris);

private:
  std::unique_ptr<LilvProbe> take_idle();

  std::mutex mutex_;
  std::vector<std::unique_ptr<LilvProbe>> idle_;
};

} // namespace lv2check
