#pragma once

#include "validator/protocol/messages.hpp"

#include <lv2/state/state.h>

#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace lv2check::runner {

/// The files of one player: the folders of its states, and the samples that it sends.
class StateFiles {
public:
  /// The path of a folder that does not exist yet.
  std::string new_folder();

  std::string sample(SampleFile file);

  /// The sample whose whole path is somewhere in the bytes, or "".
  std::string find_sample_in(std::string_view bytes);

  /// What a file is called in every state that refers to it.
  std::string abstract_name(const std::string& path);

  /// Each file in the scratch folder, with the time of its last change.
  std::map<std::string, std::int64_t> list();

  bool contains(const std::string& path) { return path.starts_with(root() + "/"); }

private:
  const std::string& root();

  std::once_flag has_root_;
  std::string root_;
  std::atomic<unsigned> folder_count_{0};
  std::atomic<bool> has_samples_{false};
};

/// The path features for one instance, one save or one restore.
///
/// A path is mapped to a link in the state's folder, so that a plugin which skips either mapping is left with no file.
class PathFeatures {
public:
  /// `mapped` is the folder that abstract paths are relative to, and `made` the one in which new files go.
  PathFeatures(StateFiles& files, std::string mapped, std::string made);

  LV2_State_Map_Path* map_feature() { return &map_; }
  LV2_State_Make_Path* make_feature() { return &make_; }
  LV2_State_Free_Path* free_feature() { return &free_; }

  /// The call that these were passed to has returned.
  void expire() { is_expired_ = true; }

  std::set<std::string> abstract_paths_given();
  bool has_resolved(const std::string& abstract_path);
  bool has_met_unknown_path() const { return has_met_unknown_path_; }

  /// Whether make_path, of any instance or call, has returned this path or a folder above it.
  static bool was_made(const std::string& path);

private:
  std::string to_abstract(const char* path);
  std::string to_absolute(const char* path);
  std::string make(const char* name);
  void check_time_for_mapping(const char* function) const;

  StateFiles& files_;
  std::string mapped_folder_;
  std::string made_folder_;
  std::mutex mutex_;
  std::set<std::string> given_;
  std::set<std::string> resolved_;
  std::atomic<bool> is_expired_{false};
  std::atomic<bool> has_met_unknown_path_{false};
  LV2_State_Map_Path map_;
  LV2_State_Make_Path make_;
  LV2_State_Free_Path free_;
};

} // namespace lv2check::runner
