#pragma once

#include "validator/protocol/job.hpp"
#include "validator/runner/host/feature_list.hpp"
#include "validator/runner/host/options.hpp"
#include "validator/runner/host/state_files.hpp"
#include "validator/runner/host/urid_map.hpp"

#include <lv2/log/log.h>

#include <initializer_list>
#include <string_view>

namespace lv2check::runner {

/// The services that all instances share. They live, unchanged, for as long as the player does.
class Host {
public:
  explicit Host(const Job& job);

  const std::string& bundle_path() const { return bundle_path_; }
  UridMap& urids() { return urids_; }
  StateFiles& files() { return files_; }
  const OptionList& options() const { return options_; }

  /// Null for a feature that has no data, or whose data belongs to an instance.
  void* feature_data(std::string_view uri);

  /// The features that the script offers. Those whose data belongs to an instance are there only if they are in `own`.
  FeatureList features(std::initializer_list<LV2_Feature> own = {});

private:
  const HostSetup& setup_;
  const std::string& bundle_path_;
  UridMap urids_;
  StateFiles files_;
  OptionList options_{urids_};
  LV2_Log_Log log_;
};

} // namespace lv2check::runner
