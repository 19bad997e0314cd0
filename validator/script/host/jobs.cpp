#include "validator/script/host/jobs.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/host/state_data.hpp"
#include "validator/script/host/uis.hpp"
#include "validator/script/legality/legality.hpp"

#include <lv2/atom/atom.h>
#include <lv2/morph/morph.h>
#include <lv2/port-props/port-props.h>
#include <lv2/worker/worker.h>

#include <algorithm>

namespace lv2check {
namespace {

PortSpec port_spec(const Plugin& plugin, const Port& port, const HostSetup& host)
{
  return {
    buffer_type(port),
    port.is_input(),
    port.is_optional(),
    port.has_property(LV2_PORT_PROPS__trigger),
    port.latency_marker() != nullptr,
    control_range(port, host.sample_rate).initial,
    static_cast<std::uint32_t>(carries_events(port) ? sequence_capacity(plugin, port, host.has_tight_outputs) : 0),
    port.resource.all(LV2_ATOM__bufferType).size() > 1,
    port.resource.is_a(LV2_MORPH__AutoMorphPort)};
}

void add_preset_state(const step::Restore& restore, const std::vector<Preset>& presets, Job& job)
{
  const auto preset =
    std::find_if(presets.begin(), presets.end(), [&](const Preset& known) { return known.restoration == restore; });
  if (preset == presets.end()) {
    throw Failure{"the plugin has no preset <{}>", restore.preset};
  }
  if (std::none_of(job.presets.begin(), job.presets.end(),
                   [&](const PresetState& known) { return known.step == restore; })) {
    job.presets.push_back({restore, read_state(preset->resource, job.uris).value_or(State{})});
  }
}

} // namespace

Job discovery_job(const Bundle& bundle, const Plugin& plugin)
{
  Job job{plugin.binary, bundle.folder + "/", plugin.uri};
  if (bundle.is_generated(plugin)) {
    job.generator = bundle.generators.at(plugin.resource.place().file);
  }
  job.script.host.features = usual_features(plugin);
  return job;
}

Job playing_job(const Bundle& bundle, const Plugin& plugin, const Script& script, const std::vector<Preset>& presets,
                KnownData& known_data)
{
  if (const auto violation = find_violation(plugin, script)) {
    throw Failure{"the script is not one that a host may play: {}", *violation};
  }
  Job job = discovery_job(bundle, plugin);
  job.script = script;
  job.longest_block = script.host.max_block;
  std::vector<PortSpec>& ports = known_data.ports[{script.host.sample_rate, script.host.has_tight_outputs}];
  for (std::size_t index = ports.size(); index < plugin.ports.size(); ++index) {
    ports.push_back(port_spec(plugin, plugin.ports[index], script.host));
  }
  job.ports = ports;
  for (std::size_t index = 0; index < ports.size() && script.host.is_free_wheeling; ++index) {
    if (is_free_wheeling(plugin.ports[index])) {
      job.ports[index].initial_value = 1;
    }
  }
  // A plugin with no sign of a worker is not asked for one, as some answer every URI with the same struct.
  job.has_worker = contains(script.host.features, LV2_WORKER__schedule) && has_worker(plugin);
  if (!known_data.default_state) {
    SavedState& read = known_data.default_state.emplace();
    read.state = has_default_state(plugin) ? read_state(plugin.resource, read.uris).value_or(State{}) : State{};
  }
  job.uris = known_data.default_state->uris;
  job.default_state = known_data.default_state->state;
  for (const Step& step : script.steps) {
    if (const auto* change = std::get_if<step::SetBlockLength>(&step)) {
      job.longest_block = std::max(job.longest_block, change->frames);
    } else if (const auto* restore = std::get_if<step::Restore>(&step);
               restore != nullptr && restore->source == step::StateSource::preset) {
      add_preset_state(*restore, presets, job);
    } else if (const auto* opening = std::get_if<step::OpenUi>(&step)) {
      job.uis.push_back(ui_spec(plugin, ui_opened_by(plugin, *opening), script.host.sample_rate));
    }
  }
  return job;
}

} // namespace lv2check
