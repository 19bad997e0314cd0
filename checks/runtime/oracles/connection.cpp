#include "checks/runtime/oracles/comparing.hpp"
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

Script with_settings_before_connecting(Script script)
{
  const auto connection = std::find_if(script.steps.begin(), script.steps.end(), is_a<step::Connect>);
  if (connection != script.steps.end()) {
    std::rotate(connection, connection + 1,
                std::find_if_not(connection + 1, script.steps.end(), is_a<step::SetControl>));
  }
  return script;
}

void judge_connection(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Comparer comparer{playback, oracle::connection, bench, findings};
  if (const auto difference = comparer.against({with_settings_before_connecting(playback.script)})) {
    const Port& port = difference->port;
    difference->describe(findings.add(early_reading, symbol_place(port),
                                      "{} depends on what the controls held in connect_port()", port.label()),
                         playback.script);
  }
}

} // namespace

const Oracle oracle::connection{
  .name = "connection",
  .watch = {.capture = Capture::outputs},
  .scenarios = connection_scenarios,
  .judge = judge_connection,
};

} // namespace lv2check
