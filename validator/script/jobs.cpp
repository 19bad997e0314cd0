#include "validator/script/jobs.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/script/controls.hpp"
#include "validator/script/default_state.hpp"
#include "validator/script/hosting.hpp"
#include "validator/script/legality.hpp"

#include <lv2/port-props/port-props.h>
#include <lv2/worker/worker.h>

namespace lv2check {

Job discovery_job(const Plugin& plugin, const std::string& bundle_folder)
{
  Job job{plugin.binary, bundle_folder + "/", plugin.uri};
  job.script.host.features = usual_features(plugin);
  return job;
}

Job playing_job(const Plugin& plugin, const std::string& bundle_folder, const Script& script)
{
  if (const auto violation = find_violation(plugin, script)) {
    throw Failure{"the script is not one that a host may play: {}", *violation};
  }
  Job job = discovery_job(plugin, bundle_folder);
  job.script = script;
  for (const Port& port : plugin.ports) {
    job.ports.push_back(
      {buffer_type(port), port.is_input(), port.is_optional(), port.has_property(LV2_PORT_PROPS__trigger),
       control_range(port, script.host.sample_rate).initial,
       static_cast<std::uint32_t>(port.kind == PortKind::atom ? sequence_capacity(plugin, port) : 0)});
  }
  // A plugin with no sign of a worker is not asked for one, as some answer every URI with the same struct.
  job.has_worker = contains(script.host.features, LV2_WORKER__schedule) &&
                   (plugin.lists_feature(LV2_WORKER__schedule) ||
                    plugin.resource.find(LV2_CORE__extensionData, LV2_WORKER__interface) != nullptr);
  if (has_default_state(plugin)) {
    job.default_state = read_default_state(plugin).value_or(State{});
  }
  return job;
}

} // namespace lv2check
