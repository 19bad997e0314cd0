#pragma once

#include "validator/runner/host/state_files.hpp"

#include <lv2/state/state.h>

#include <atomic>
#include <map>
#include <mutex>
#include <set>
#include <string>

namespace lv2check::runner {

/// The paths of one instance. All its features share them, whichever call they came with.
class InstancePaths {
public:
  explicit InstancePaths(StateFiles& files) : files_{files} {}

  std::string make(const char* name);
  std::string to_abstract(const char* path);
  std::string to_absolute(const char* path);

  /// Whether `to_abstract` has returned this, and whether it was given that.
  bool has_given(const std::string& abstract_path);
  bool has_mapped(const std::string& absolute_path);
  /// Whether it has returned a path that starts with this.
  bool has_given_start(const std::string& text);

  /// Puts all that has been mapped into a new folder, as a host does for a saved session. Returns where each file is.
  std::map<std::string, std::string> save_files();
  /// From now on, abstract paths lead to the files of this saved state.
  void restore_files(const std::map<std::string, std::string>& files, bool is_saved_state);

private:
  StateFiles& files_;
  std::mutex mutex_;
  std::string own_folder_;
  std::map<std::string, std::string> targets_; ///< By abstract path.
  std::set<std::string> given_;
  bool has_saved_state_ = false; ///< If not, the last state came from the data, which may hold any string.
};

/// The three path features, for an instance or for one call of save() or restore().
class PathFeatures {
public:
  explicit PathFeatures(InstancePaths& paths);

  LV2_State_Map_Path* map_feature() { return &map_; }
  LV2_State_Make_Path* make_feature() { return &make_; }
  LV2_State_Free_Path* free_feature() { return &free_; }

  /// The call that these were passed to has returned.
  void expire() { is_expired_ = true; }

private:
  static InstancePaths& for_mapping(void* handle, const char* function);
  static InstancePaths& for_making(void* handle);

  InstancePaths& paths_;
  std::atomic<bool> is_expired_{false};
  LV2_State_Map_Path map_;
  LV2_State_Make_Path make_;
  LV2_State_Free_Path free_;
};

} // namespace lv2check::runner
