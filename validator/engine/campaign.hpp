#pragma once

#include "validator/engine/work.hpp"
#include "validator/model/catalogue.hpp"

#include <string>

namespace lv2check {

/// Plays all that the level has for a plugin whose library is worth loading: scenarios, the search and the comparisons.
RunRecord play_campaign(const Bundle& bundle, const std::string& bundle_path, const Plugin& described,
                        const Catalogue& catalogue, const CheckOptions& options, Findings& findings);

} // namespace lv2check
