#pragma once

#include "validator/model/bundle.hpp"
#include "validator/protocol/job.hpp"
#include "validator/script/host/presets.hpp"

#include <map>
#include <utility>

namespace lv2check {

/// Reading hundreds of ports or a large state from the data takes longer than playing a script.
struct KnownData {
  std::map<std::pair<std::uint32_t, bool>, std::vector<PortSpec>>
    ports{}; ///< By rate, and by whether outputs are tight.
  std::optional<SavedState> default_state{};
};

/// A job that only loads the library and finds the plugin's descriptor.
Job discovery_job(const Bundle& bundle, const Plugin& plugin);

/// Throws Failure if the script is not legal for the plugin, so that no finding can come of an illegal one.
Job playing_job(const Bundle& bundle, const Plugin& plugin, const Script& script, const std::vector<Preset>& presets,
                KnownData& known_data);

} // namespace lv2check
