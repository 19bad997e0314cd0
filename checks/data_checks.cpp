#include "checks/data_checks.hpp"

namespace lv2check {

void check_bundle_data(const Bundle& bundle, Findings& findings)
{
  check_turtle(bundle, findings);
  check_bundle_files(bundle, findings);
}

void check_plugin_data(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  check_plugin_files(bundle, plugin, findings);
  if (!bundle.is_whole(plugin.resource.term())) {
    if (bundle.turtle_errors.empty()) {
      check_prototypes(plugin, findings);
    }
    findings.give_up("data", "part of the plugin's description could not be read");
    return;
  }
  check_declaration(bundle, plugin, findings);
  check_plugin_description(plugin, findings);
  check_features(plugin, findings);
  check_port_identity(plugin, findings);
  check_port_types(plugin, findings);
  check_port_ranges(plugin, findings);
}

} // namespace lv2check
