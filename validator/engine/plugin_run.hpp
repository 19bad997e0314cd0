#pragma once

#include "validator/engine/options.hpp"
#include "validator/engine/work.hpp"
#include "validator/findings/findings.hpp"
#include "validator/findings/report.hpp"
#include "validator/model/bundle.hpp"
#include "validator/model/catalogue.hpp"

namespace lv2check {

/// Why a plugin cannot even be loaded here, or "".
std::string obstacle_to_running(const Bundle& bundle, const Plugin& plugin);

/// Loads a plugin in a runner and plays its scripts. `bundle_path` is what reproducers call the bundle.
RunRecord run_plugin(const Bundle& bundle, const std::string& bundle_path, const Plugin& plugin,
                     const Catalogue& catalogue, const CheckOptions& options, Findings& findings);

} // namespace lv2check
