#include "validator/script/host/controls.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/scenarios/scenarios.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

using Bound = std::optional<float> ControlRange::*;

Script plain_processing(const Plugin& plugin)
{
  return ScriptBuilder{plugin}.start().run(256).notes_on().run(256, 12).notes_off().run(256, 4).finish();
}

/// Hosts do this to read the latency.
Script empty_blocks(const Plugin& plugin)
{
  return ScriptBuilder{plugin}.start().run(0).notes_on().run(256).run(0).run(256, 2).finish();
}

Script block_lengths(const Plugin& plugin)
{
  ScriptBuilder script{plugin, usual_host(plugin, 8192)};
  script.start().notes_on();
  for (const std::uint32_t frames : {1U, 2U, 3U, 33U, 64U, 1000U, 1152U, 4097U, 8192U, 1U}) {
    script.run(frames);
  }
  return script.finish();
}

Script activate_before_connecting(const Plugin& plugin)
{
  return ScriptBuilder{plugin}.instantiate().activate().connect_all().run(256).finish();
}

/// Hosts do this when they scan for plugins.
Script cleanup_without_activate(const Plugin& plugin)
{
  return ScriptBuilder{plugin}.instantiate().finish();
}

Script reactivation(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.start().notes_on().run(256, 2).deactivate();
  script.activate().deactivate();
  return script.activate().notes_on().run(256, 2).finish();
}

/// The values are there before activation, as when a host opens a saved session.
Script all_controls_at(const Plugin& plugin, Bound bound)
{
  ScriptBuilder script{plugin};
  script.instantiate();
  for (const Port& port : plugin.ports) {
    const ControlRange range = control_range(port, script.host().sample_rate);
    // A bypassed plugin would not look at the others.
    if (is_settable(port) && !port.is_designated(LV2_CORE__enabled) && range.*bound && range.*bound != range.initial) {
      script.set(port, *(range.*bound));
    }
  }
  return script.connect_all().activate().run(256).notes_on().run(256, 12).notes_off().run(256, 2).finish();
}

Script each_control_at_its_bounds(const Plugin& plugin)
{
  // Plugins with hundreds of controls get shorter blocks, which keeps the amount of audio about the same.
  const auto frames = static_cast<std::uint32_t>(std::clamp<std::size_t>(8192 / (plugin.ports.size() + 1), 16, 256));
  ScriptBuilder script{plugin};
  script.start().notes_on().run(256);
  for (const Port& port : plugin.ports) {
    const ControlRange range = control_range(port, script.host().sample_rate);
    if (!is_settable(port) || (!range.minimum && !range.maximum)) {
      continue;
    }
    for (const std::optional<float> value : {range.minimum, range.maximum}) {
      if (value && value != range.initial) {
        script.set(port, *value).run(frames);
      }
    }
    script.set(port, range.initial);
  }
  return script.run(256).finish();
}

} // namespace

std::vector<Scenario> fixed_scenarios(const Plugin& plugin)
{
  std::vector<Scenario> scenarios{{"plain processing", plain_processing(plugin)},
                                  {"cleanup without activate", cleanup_without_activate(plugin)},
                                  {"activate before connecting", activate_before_connecting(plugin)},
                                  {"reactivation", reactivation(plugin)},
                                  {"block lengths", block_lengths(plugin)}};
  if (allows_block(usual_host(plugin), 0)) {
    scenarios.push_back({"empty blocks", empty_blocks(plugin)});
  }
  if (std::any_of(plugin.ports.begin(), plugin.ports.end(), is_settable)) {
    scenarios.push_back({"each control at its bounds", each_control_at_its_bounds(plugin)});
    scenarios.push_back({"all controls at their minimum", all_controls_at(plugin, &ControlRange::minimum)});
    scenarios.push_back({"all controls at their maximum", all_controls_at(plugin, &ControlRange::maximum)});
  }
  return scenarios;
}

} // namespace lv2check
