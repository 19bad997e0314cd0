#pragma once

#include "validator/commands/options.hpp"
#include "validator/commands/work.hpp"
#include "validator/findings/findings.hpp"
#include "validator/findings/report.hpp"
#include "validator/model/bundle.hpp"
#include "validator/model/catalogue.hpp"

namespace lv2check {

/// Why a plugin cannot even be loaded here, or "".
std::string obstacle_to_running(const Bundle& bundle, const Plugin& plugin);

/// Loads a plugin in a runner and plays its scripts. `bundle_path` is what reproducers call the bundle.
void run_plugin(const Bundle& bundle, const std::string& bundle_path, const Catalogue& catalogue,
                const CheckOptions& options, PluginWork& work);

} // namespace lv2check
