#include "checks/runtime/comparisons/comparison.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule early_reading{{
  .id = "audio/connect-time",
  .severity = Severity::error,
  .spec = LV2_CORE__port,
  .summary = "What a buffer holds when it is connected makes no difference",
  .help = "hosts connect ports before they fill them; only store the pointer in connect_port(), and read it in run()",
}};

/// The controls change between connecting and activating, so only a plugin that reads them too early can tell.
Script settings_after_connecting(const Plugin& plugin)
{
  return ScriptBuilder{plugin}
    .instantiate()
    .connect_all()
    .set_all(off_centre)
    .activate()
    .notes_on()
    .run(256, 4)
    .finish();
}

std::vector<Scenario> connection_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output)) {
    return {};
  }
  return {{"controls set after connecting", settings_after_connecting(plugin)}};
}

/// The reference has its controls set before the ports are connected.
std::optional<RenderPlan> plan_connection(const Script& script)
{
  Script early = script;
  const auto connection = std::find_if(early.steps.begin(), early.steps.end(), is_a<step::Connect>);
  if (connection != early.steps.end()) {
    std::rotate(connection, connection + 1,
                std::find_if_not(connection + 1, early.steps.end(), is_a<step::SetControl>));
  }
  return RenderPlan{{script}, {early}};
}

void report_connection(const Playback& playback, const Difference& difference, Findings& findings)
{
  const Port& port = difference.port;
  at_end(findings.add(early_reading, symbol_place(port), "{} depends on what the controls held in connect_port()",
                      port.label()),
         playback.script);
}

} // namespace

const Comparison comparison::connection{
  .name = "connection",
  .scenarios = connection_scenarios,
  .plan = plan_connection,
  .report = report_connection,
};

} // namespace lv2check
