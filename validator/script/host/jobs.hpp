#pragma once

#include "validator/model/bundle.hpp"
#include "validator/protocol/job.hpp"
#include "validator/script/host/presets.hpp"

namespace lv2check {

/// A job that only loads the library and finds the plugin's descriptor.
Job discovery_job(const Bundle& bundle, const Plugin& plugin);

/// Throws Failure if the script is not legal for the plugin, so that no finding can come of an illegal one.
Job playing_job(const Bundle& bundle, const Plugin& plugin, const Script& script, const std::vector<Preset>& presets);

} // namespace lv2check
