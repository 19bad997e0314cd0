#pragma once

#include "validator/commands/options.hpp"
#include "validator/commands/work.hpp"
#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"

// Running a bundle's code for what does not concern one plugin.
namespace lv2check {

/// Loads a bundle along with what its dynamic manifests write. Under --static those are a skip.
void load_with_generated_data(BundleWork& work, const Ontology& vocabularies, const CheckOptions& options);

/// Lists the descriptors of each library of plugins or UIs.
void survey_libraries(const Bundle& bundle, const CheckOptions& options, Findings& findings);

} // namespace lv2check
