#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"

// The checks that need only the data. Each subject's function is in the file of its name.
namespace lv2check {

/// Everything that is not about one plugin.
void check_bundle_data(const Bundle& bundle, Findings& findings);

void check_plugin_data(const Bundle& bundle, const Plugin& plugin, Findings& findings);

void check_turtle(const Bundle& bundle, Findings& findings);
void check_bundle_files(const Bundle& bundle, Findings& findings);
void check_plugin_files(const Bundle& bundle, const Plugin& plugin, Findings& findings);
void check_declaration(const Bundle& bundle, const Plugin& plugin, Findings& findings);
void check_prototypes(const Plugin& plugin, Findings& findings);
void check_plugin_description(const Plugin& plugin, Findings& findings);
void check_features(const Plugin& plugin, Findings& findings);
void check_port_identity(const Plugin& plugin, Findings& findings);
void check_port_types(const Plugin& plugin, Findings& findings);
void check_port_ranges(const Plugin& plugin, Findings& findings);

} // namespace lv2check
