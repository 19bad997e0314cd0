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

Job discovery_job(const Bundle& bundle, const Plugin& plugin)
{
  Job job{plugin.binary, bundle.folder + "/", plugin.uri};
  if (bundle.is_generated(plugin)) {
    job.generator = bundle.generators.at(plugin.resource.place().file);
  }
  job.script.host.features = usual_features(plugin);
  return job;
}

Job playing_job(const Bundle& bundle, const Plugin& plugin, const Script& script)
{
  if (const auto violation = find_violation(plugin, script)) {
    throw Failure{"the script is not one that a host may play: {}", *violation};
  }
  Job job = discovery_job(bundle, plugin);
  job.script = script;
  for (const Port& port : plugin.ports) {
    job.ports.push_back(
      {buffer_type(port), port.is_input(), port.is_optional(), port.has_property(LV2_PORT_PROPS__trigger),
       port.latency_marker() != nullptr, control_range(port, script.host.sample_rate).initial,
       static_cast<std::uint32_t>(port.kind == PortKind::atom ? sequence_capacity(plugin, port) : 0)});
  }
  // A plugin with no sign of a worker is not asked for one, as some answer every URI with the same struct.
  job.has_worker = contains(script.host.features, LV2_WORKER__schedule) &&
                   (plugin.lists_feature(LV2_WORKER__schedule) || plugin.declares_extension(LV2_WORKER__interface));
  if (has_default_state(plugin)) {
    job.default_state = read_default_state(plugin).value_or(State{});
  }
  return job;
}

} // namespace lv2check
