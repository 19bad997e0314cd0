#pragma once

#include "validator/engine/options.hpp"
#include "validator/engine/work.hpp"
#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"

// Running a bundle's code for what does not concern one plugin.
namespace lv2check {

struct Runtime;

/// Whether this machine has what the runtime of a library needs. If not, reports why `check` is given up.
bool can_start(const Runtime& runtime, const Statement& link, std::string_view check, Findings& findings);

/// Loads a bundle along with what its dynamic manifests write. Under --static those are a skip.
void load_with_generated_data(BundleWork& work, const Ontology& vocabularies, const CheckOptions& options);

/// Lists the descriptors of each library of plugins or UIs.
void survey_libraries(const Bundle& bundle, const CheckOptions& options, Findings& findings);

} // namespace lv2check
