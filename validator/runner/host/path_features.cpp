#include "validator/runner/host/path_features.hpp"

#include "validator/base/file_descriptor.hpp"
#include "validator/runner/host/handles.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstdlib>
#include <cstring>

namespace lv2check::runner {

std::string InstancePaths::make(const char* name)
{
  const std::lock_guard lock{mutex_};
  own_folder_ = own_folder_.empty() ? files_.new_folder() + "/own" : own_folder_;
  std::string path = own_folder_ + "/" + name;
  make_parents(path);
  const std::size_t slash = path.rfind('/');
  const std::string_view last = std::string_view{path}.substr(slash + 1);
  files_.hand_out(last.empty() || last == "." ? resolved(path) : resolved(path.substr(0, slash)) + path.substr(slash));
  return path;
}

std::string InstancePaths::to_abstract(const char* path)
{
  // As in lilv, no path stays no path.
  if (*path == '\0') {
    return {};
  }
  const bool is_abstract = is_or_holds_abstract_path(path);
  if (is_abstract) {
    notice(Anomaly::path_unresolved, "abstract_path");
  }
  std::string name = is_abstract ? path : std::string{abstract_prefix} + files_.abstract_name(path);
  const std::lock_guard lock{mutex_};
  given_.insert(name);
  if (!is_abstract) {
    targets_[name] = resolved(path);
  }
  return name;
}

std::string InstancePaths::to_absolute(const char* path)
{
  const std::lock_guard lock{mutex_};
  if (const auto known = targets_.find(path); known != targets_.end()) {
    return known->second;
  }
  if (*path == '/' || *path == '\0' || !has_saved_state_) {
    return path;
  }
  notice(Anomaly::path_unknown, path);
  return files_.new_folder() + "/unknown";
}

bool InstancePaths::has_given(const std::string& abstract_path)
{
  const std::lock_guard lock{mutex_};
  return given_.contains(abstract_path);
}

bool InstancePaths::has_given_start(const std::string& text)
{
  const std::lock_guard lock{mutex_};
  const auto next = given_.lower_bound(text);
  return next != given_.end() && next->starts_with(text);
}

bool InstancePaths::has_mapped(const std::string& absolute_path)
{
  return has_given(std::string{abstract_prefix} + files_.abstract_name(absolute_path));
}

std::map<std::string, std::string> InstancePaths::save_files()
{
  const std::lock_guard lock{mutex_};
  const std::string folder = targets_.empty() ? "" : files_.new_folder();
  std::map<std::string, std::string> saved;
  for (const auto& [name, target] : targets_) {
    const std::string& path = saved[name] = folder + "/" + name.substr(abstract_prefix.size());
    make_parents(path);
    // The plugin may change or remove a file of its own once it is saved, so the state gets a copy.
    // A file in a folder that has been linked is there already.
    if (access(path.c_str(), F_OK) != 0 && !(files_.was_handed_out(target) && copy_file(target, path))) {
      [[maybe_unused]] const int status = symlink(target.c_str(), path.c_str());
    }
    files_.hand_out(path);
  }
  return saved;
}

void InstancePaths::restore_files(const std::map<std::string, std::string>& files, bool is_saved_state)
{
  const std::lock_guard lock{mutex_};
  has_saved_state_ = is_saved_state;
  for (const auto& [name, path] : files) {
    targets_[name] = path;
  }
}

// Paths come from malloc, since older plugins release them with free().
PathFeatures::PathFeatures(InstancePaths& paths)
  : paths_{paths}, map_{make_handle(Service::map_path, this),
                        [](void* handle, const char* path) {
                          const HostWork host_work;
                          return strdup(for_mapping(handle, "abstract_path").to_abstract(path).c_str());
                        },
                        [](void* handle, const char* path) {
                          const HostWork host_work;
                          return strdup(for_mapping(handle, "absolute_path").to_absolute(path).c_str());
                        }},
    make_{make_handle(Service::make_path, this),
          [](void* handle, const char* name) {
            const HostWork host_work;
            return strdup(for_making(handle).make(name).c_str());
          }},
    free_{make_handle(Service::free_path, this), [](void* handle, char* path) {
            const HostWork host_work;
            find_owner(handle, Service::free_path, "free_path");
            std::free(path); // NOLINT(cppcoreguidelines-no-malloc): see above
          }}
{}

InstancePaths& PathFeatures::for_mapping(void* handle, const char* function)
{
  const auto& features = owner_of<PathFeatures>(handle, Service::map_path, function);
  if (features.is_expired_ ||
      (!is_plugins_thread() && current_call() != Call::save && current_call() != Call::restore)) {
    notice(Anomaly::path_map_outside_state, function);
  }
  return features.paths_;
}

InstancePaths& PathFeatures::for_making(void* handle)
{
  const auto& features = owner_of<PathFeatures>(handle, Service::make_path, "make_path");
  if (features.is_expired_) {
    notice(Anomaly::path_make_expired);
  } else if (is_audio_call(current_call())) {
    notice(Anomaly::path_make_in_audio_call);
  }
  return features.paths_;
}

} // namespace lv2check::runner
