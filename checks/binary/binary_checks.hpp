#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"
#include "validator/protocol/host_view.hpp"
#include "validator/protocol/job.hpp"
#include "validator/protocol/observation.hpp"

// The checks that judge what a library's discovery functions, a dynamic manifest or lilv had to say.
namespace lv2check {

/// One job about one library, done once.
struct Survey {
  const Statement& link; ///< Where the data names the library.
  const Job& job;
  const Outcome& outcome;
};

/// Reports what looking for a plugin's descriptor showed. Returns whether the plugin can be instantiated.
bool check_discovery(const Plugin& plugin, const Survey& survey, Findings& findings);

/// What concerns the whole list. Whether the library loads is left to `check_discovery`.
void check_plugin_list(const Bundle& bundle, const Survey& survey, Findings& findings);

void check_ui_list(const std::vector<Resource>& uis, const Survey& survey, Findings& findings);

/// What to ask the extension_data of a plugin or UI.
std::vector<ExtensionQuery> extension_queries(const Resource& owner, bool is_ui);
void check_extensions(const Resource& owner, const Survey& survey, Findings& findings);

/// Whether the library has given a whole interface when it was asked for this one.
bool offers_extension(const Survey& survey, std::string_view extension);

/// Returns whether the generator's output is fit to be read.
bool check_generation(const Survey& survey, Findings& findings);

/// For a plugin with no errors in its data. `seen` is null if lilv does not list it.
void check_host_view(const Bundle& bundle, const Plugin& plugin, const HostPlugin* seen, Findings& findings);

void report_host_failure(const Bundle& bundle, Findings& findings);

} // namespace lv2check
