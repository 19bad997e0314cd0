#pragma once

#include "validator/engine/options.hpp"
#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"

// Running a bundle's code for what does not concern one plugin.
namespace lv2check {

/// What the bundle's dynamic manifests write. Under --static this is nothing, and a skip.
std::vector<GeneratedDocument> run_dynamic_manifests(const Bundle& bundle, const CheckOptions& options,
                                                     Findings& findings);

/// Lists the descriptors of each library of plugins or UIs.
void survey_libraries(const Bundle& bundle, const CheckOptions& options, Findings& findings);

} // namespace lv2check
