#include "validator/script/host/abilities.hpp"
#include "validator/script/scenarios/scenarios.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/state/state.h>

namespace lv2check {
namespace {

/// The first two saves show which properties change by themselves.
Script round_trips(const Plugin& plugin)
{
  ScriptBuilder script = adjusted(plugin);
  script.add(step::Save{}).run(1024, settling_blocks).add(step::Reopen{}).run(1024, settling_blocks).add(step::Save{});
  script.run(1024, settling_blocks).add(step::Save{}).add(step::Reopen{true}).run(1024, settling_blocks);
  return script.add(step::Save{}).finish();
}

Script saving_after_deactivation(const Plugin& plugin)
{
  return adjusted(plugin)
    .add(step::Save{})
    .run(1024, settling_blocks)
    .add(step::Save{})
    .deactivate()
    .add(step::Save{})
    .finish();
}

Script restoring_at_any_time(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.instantiate().add(step::Save{}).add(step::Restore{}).connect_all().activate().notes_on().run(256, 2);
  script.set_parameters(0.5F).run(256, 2).add(step::Save{}).add(step::Restore{}).notes_on().run(256, 2);
  if (!reachable_parameters(plugin).empty()) {
    // As a UI does, which then has to be told what was restored.
    script.patch(message::Get{}).run(256);
  }
  return script.deactivate().add(step::Restore{}).activate().run(256, 2).finish();
}

Script restoring_nothing(const Plugin& plugin)
{
  const step::Restore nothing{step::StateSource::empty};
  ScriptBuilder script{plugin};
  script.instantiate().add(nothing).connect_all().activate().notes_on().run(256, 2).set_parameters(0.5F).run(256, 2);
  return script.add(nothing).notes_on().run(256, 2).add(step::Save{}).finish();
}

Script state_during_runs(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.start().set_parameters(0.5F).notes_on().run(256, 2).set_parameters(0.4F).add(step::RunDuringState{256});
  if (plugin.lists_feature(LV2_STATE__threadSafeRestore)) {
    script.notes_on().add(step::RunDuringState{256, true});
  }
  return script.run(256, 2).finish();
}

} // namespace

ScriptBuilder adjusted(const Plugin& plugin)
{
  ScriptBuilder script{plugin, usual_host(plugin, 1024)};
  script.start().feed(Signal::silence).set_all(0.6F).set_parameters(0.6F).run(1024, settling_blocks);
  return script;
}

std::vector<Scenario> state_scenarios(const Plugin& plugin)
{
  if (!has_state(plugin)) {
    return {};
  }
  return {{"restoring at any time", restoring_at_any_time(plugin)},
          {"restoring no keys", restoring_nothing(plugin)},
          {"saving and reopening", round_trips(plugin)},
          {"saving after deactivation", saving_after_deactivation(plugin)},
          {"state during runs", state_during_runs(plugin)}};
}

} // namespace lv2check
