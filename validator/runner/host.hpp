#pragma once

#include "validator/protocol/job.hpp"
#include "validator/runner/feature_list.hpp"
#include "validator/runner/urid_map.hpp"

#include <lv2/log/log.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>

#include <array>
#include <string>

namespace lv2check::runner {

/// The services that all instances share. They live, unchanged, for as long as the player does.
class Host {
public:
  explicit Host(const Job& job);

  UridMap& urids() { return urids_; }

  /// The features that the script offers. The worker's is left out if `schedule` is null.
  FeatureList features(LV2_Worker_Schedule* schedule);

  /// What state:interface calls get, whether the plugin declares it or not.
  FeatureList state_features(LV2_Worker_Schedule* schedule);

private:
  void* feature_data(std::string_view uri);

  const HostSetup& setup_;
  UridMap urids_;
  std::string state_folder_;
  float sample_rate_;
  std::array<LV2_Options_Option, 6> options_{};
  LV2_Log_Log log_;
  LV2_State_Map_Path map_path_;
  LV2_State_Make_Path make_path_;
  LV2_State_Free_Path free_path_;
};

} // namespace lv2check::runner
