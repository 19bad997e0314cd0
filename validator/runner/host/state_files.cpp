#include "validator/runner/host/state_files.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/base/file_descriptor.hpp"
#include "validator/runner/host/handles.hpp"
#include "validator/runner/host/test_signals.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>

namespace lv2check::runner {
namespace {

constexpr std::array<const char*, 3> sample_names{"/samples/tone.wav", "/samples/empty.wav", "/samples/missing.wav"};
constexpr std::size_t listing_limit = 2000;
constexpr std::string_view folder_prefix = "/state-";
constexpr std::string_view root_prefix = "lv2check-files-";

std::mutex made_paths_mutex;
std::vector<std::string> made_paths;

std::string scratch_folder()
{
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr ? folder : "/tmp";
}

void make_parents(const std::string& path)
{
  for (std::size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1)) {
    mkdir(path.substr(0, slash).c_str(), 0700);
  }
}

std::string resolved(const std::string& path)
{
  const CHandle<char, std::free> real{realpath(path.c_str(), nullptr)};
  return real ? real.get() : path;
}

void write_new_file(const std::string& path, std::string_view bytes)
{
  make_parents(path);
  const FileDescriptor file{open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600)};
  if (write(file.get(), bytes.data(), bytes.size()) != std::ssize(bytes)) {
    give_up("cannot write a sample");
  }
}

void list_files(const std::string& folder, const std::string& own_root, std::map<std::string, std::int64_t>& files)
{
  const CHandle<DIR, closedir> entries{opendir(folder.c_str())};
  for (const dirent* entry = nullptr;
       entries && files.size() < listing_limit && (entry = readdir(entries.get())) != nullptr;) {
    const std::string_view name = entry->d_name;
    const std::string path = folder + "/" + entry->d_name;
    struct stat status {};
    if (name == "." || name == ".." || (name.starts_with(root_prefix) && path != own_root) ||
        lstat(path.c_str(), &status) != 0) {
      continue;
    }
    if (S_ISDIR(status.st_mode)) {
      list_files(path, own_root, files);
    } else if (S_ISREG(status.st_mode)) {
      files[path] = status.st_mtim.tv_sec * 1000000000 + status.st_mtim.tv_nsec;
    }
  }
}

} // namespace

const std::string& StateFiles::root()
{
  std::call_once(has_root_, [this] {
    root_ = resolved(scratch_folder()).append("/").append(root_prefix).append("XXXXXX");
    if (mkdtemp(root_.data()) == nullptr) {
      give_up("cannot make a folder for state");
    }
  });
  return root_;
}

std::string StateFiles::new_folder()
{
  return (root() + std::string{folder_prefix}).append(std::to_string(++folder_count_));
}

std::string StateFiles::sample(SampleFile file)
{
  if (!has_samples_.exchange(true)) {
    write_new_file(root() + sample_names[0], wav_file());
    write_new_file(root() + sample_names[1], "");
  }
  return root() + sample_names[static_cast<std::size_t>(file)];
}

std::string StateFiles::find_sample_in(std::string_view bytes)
{
  for (const char* name : sample_names) {
    if (has_samples_ && bytes.find(root() + name) != std::string_view::npos) {
      return name + std::string_view{name}.rfind('/') + 1;
    }
  }
  return {};
}

std::string StateFiles::abstract_name(const std::string& path)
{
  // A link to a missing file does not resolve, but is in a state's folder too.
  const std::string real = resolved(path);
  if (real.starts_with(root() + std::string{folder_prefix})) {
    const std::size_t slash = real.find('/', root().size() + 1);
    return slash != std::string::npos ? real.substr(slash + 1) : ".";
  }
  // The root's name is random, and is left out so that every play gives the same state.
  const std::size_t identity = std::hash<std::string>{}(contains(real) ? real.substr(root().size()) : real);
  return "linked/" + std::to_string(identity) + real.substr(std::min(real.rfind('/'), real.size()));
}

std::map<std::string, std::int64_t> StateFiles::list()
{
  // Under a debugger there is no scratch folder, and the temporary one is everybody's.
  const char* home = std::getenv("HOME");
  const bool has_scratch_folder = home != nullptr && scratch_folder() == home;
  std::map<std::string, std::int64_t> files;
  list_files(has_scratch_folder ? resolved(home) : root(), root(), files);
  return files;
}

// Paths come from malloc, since older plugins release them with free().
PathFeatures::PathFeatures(StateFiles& files, std::string mapped, std::string made)
  : files_{files}, mapped_folder_{std::move(mapped)}, made_folder_{std::move(made)},
    map_{make_handle(Service::map_path, this),
         [](void* handle, const char* path) {
           const HostWork host_work;
           return strdup(owner_of<PathFeatures>(handle, Service::map_path, "abstract_path").to_abstract(path).c_str());
         },
         [](void* handle, const char* path) {
           const HostWork host_work;
           return strdup(owner_of<PathFeatures>(handle, Service::map_path, "absolute_path").to_absolute(path).c_str());
         }},
    make_{make_handle(Service::make_path, this),
          [](void* handle, const char* name) {
            const HostWork host_work;
            return strdup(owner_of<PathFeatures>(handle, Service::make_path, "make_path").make(name).c_str());
          }},
    free_{make_handle(Service::free_path, this), [](void* handle, char* path) {
            const HostWork host_work;
            find_owner(handle, Service::free_path, "free_path");
            std::free(path); // NOLINT(cppcoreguidelines-no-malloc): see above
          }}
{}

void PathFeatures::check_time_for_mapping(const char* function) const
{
  if (is_expired_ || (!is_plugins_thread() && current_call() != Call::save && current_call() != Call::restore)) {
    notice(Anomaly::path_map_outside_state, function);
  }
}

std::string PathFeatures::to_abstract(const char* path)
{
  check_time_for_mapping("abstract_path");
  // As in lilv, no path stays no path.
  if (*path == '\0') {
    return {};
  }
  // The features that an instance gets have no folder, and leave paths as they are.
  if (mapped_folder_.empty()) {
    return path;
  }
  std::string name = files_.abstract_name(path);
  if (const std::string link = mapped_folder_ + "/" + name, target = resolved(path); link != target) {
    make_parents(link);
    [[maybe_unused]] const int status = symlink(target.c_str(), link.c_str());
  }
  const std::lock_guard lock{mutex_};
  given_.insert(name);
  return name;
}

std::string PathFeatures::to_absolute(const char* path)
{
  check_time_for_mapping("absolute_path");
  const std::lock_guard lock{mutex_};
  resolved_.insert(path);
  if (*path == '/' || *path == '\0' || mapped_folder_.empty()) {
    return path;
  }
  std::string absolute = mapped_folder_ + "/" + path;
  if (struct stat status{}; lstat(absolute.c_str(), &status) != 0 && access(mapped_folder_.c_str(), F_OK) == 0) {
    has_met_unknown_path_ = true;
    notice(Anomaly::path_unknown, path);
  }
  return absolute;
}

std::string PathFeatures::make(const char* name)
{
  if (is_expired_) {
    notice(Anomaly::path_make_expired);
  } else if (is_audio_call(current_call())) {
    notice(Anomaly::path_make_in_audio_call);
  }
  const std::lock_guard lock{made_paths_mutex};
  made_folder_ = made_folder_.empty() ? files_.new_folder() : made_folder_;
  std::string path = made_folder_ + "/" + name;
  make_parents(path);
  const std::size_t slash = path.rfind('/');
  const std::string_view last = std::string_view{path}.substr(slash + 1);
  made_paths.push_back(last.empty() || last == "." ? resolved(path)
                                                   : resolved(path.substr(0, slash)) + path.substr(slash));
  return path;
}

std::set<std::string> PathFeatures::abstract_paths_given()
{
  const std::lock_guard lock{mutex_};
  return given_;
}

bool PathFeatures::has_resolved(const std::string& abstract_path)
{
  const std::lock_guard lock{mutex_};
  return resolved_.contains(abstract_path);
}

bool PathFeatures::was_made(const std::string& path)
{
  const std::lock_guard lock{made_paths_mutex};
  return std::any_of(made_paths.begin(), made_paths.end(),
                     [&](const std::string& made) { return path == made || path.starts_with(made + "/"); });
}

} // namespace lv2check::runner
