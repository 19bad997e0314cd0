#include "checks/runtime/oracles/oracle.hpp"
#include "checks/runtime/oracles/renders.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cmath>

namespace lv2check {
namespace {

const Rule bypass_rule{{
  .id = "audio/bypass",
  .severity = Severity::warning,
  .spec = LV2_CORE__enabled,
  .summary = "With lv2:enabled at 0, a plugin passes its inputs through",
  .help =
    "hosts leave bypassing to the plugin once it has this port; fade to the unchanged input, delayed by the latency",
  .details = "It is judged a second after the switch, and only for a plugin with as many main inputs as outputs.",
}};

constexpr std::size_t judged_frames = 2048;

Script bypassed(const Plugin& plugin, const Port& enabled)
{
  return ScriptBuilder{plugin, usual_host(plugin, 1024)}.start().run(1024).set(enabled, 0).run(1024, 48).finish();
}

std::vector<Scenario> bypass_scenarios(const Plugin& plugin)
{
  for (const Port* port : settable_ports(plugin)) {
    if (port->is_designated(LV2_CORE__enabled) && has_samples(plugin, Direction::input) &&
        has_samples(plugin, Direction::output) && control_range(*port, HostSetup{}.sample_rate).contains(0)) {
      return {{"bypass", bypassed(plugin, *port)}};
    }
  }
  return {};
}

bool passes_through(const std::vector<float>& input, const std::vector<float>& output, std::size_t delay)
{

  constexpr float tolerance = 0.02F;
  if (input.size() != output.size() || input.size() < judged_frames + delay) {
    return true;
  }
  return std::equal(output.end() - judged_frames, output.end(),
                    input.end() - static_cast<std::ptrdiff_t>(judged_frames + delay),
                    [](float out, float in) { return std::abs(out - in) <= tolerance; });
}

bool switches_to_bypass(const Playback& playback)
{
  return std::any_of(playback.script.steps.begin(), playback.script.steps.end(), [&](const Step& step) {
    const auto* set = std::get_if<step::SetControl>(&step);
    return set != nullptr && set->value <= 0 && playback.plugin.ports[set->port].is_designated(LV2_CORE__enabled);
  });
}

void judge_bypass(const Playback& playback, const Bench& /*bench*/, Findings& findings)
{
  if (!switches_to_bypass(playback)) {
    findings.skip("audio/bypass", "switching to bypass ends the process");
    return;
  }
  const Render render = read_render(playback.outcome);
  const std::vector<const Port*> inputs = audio_ports(playback.plugin, render, Direction::input);
  const std::vector<const Port*> outputs = audio_ports(playback.plugin, render, Direction::output);
  if (inputs.size() != outputs.size()) {
    findings.skip("audio/bypass", "the plugin does not have as many main inputs as outputs");
    return;
  }
  const float reported = reported_latency(playback.plugin, render).second;
  const std::size_t delay = reported > 0 && reported < 1e6F ? static_cast<std::size_t>(std::lround(reported)) : 0;
  for (std::size_t channel = 0; channel < inputs.size(); ++channel) {
    const std::vector<float>& input = render.at(inputs[channel]->index.value_or(0));
    const std::vector<float>& output = render.at(outputs[channel]->index.value_or(0));
    if (!passes_through(input, output, 0) && (delay == 0 || !passes_through(input, output, delay))) {
      Draft& draft =
        at_end(findings.add(bypass_rule, symbol_place(*outputs[channel]), "in bypass, {} is not {} unchanged",
                            outputs[channel]->label(), inputs[channel]->label()),
               playback.script);
      // The second half, by when any fade is over.
      const auto half = std::ssize(output) / 2;
      const auto shift = std::min(static_cast<std::ptrdiff_t>(delay), half);
      const std::uint32_t rate = playback.script.host.sample_rate;
      measure_difference(*outputs[channel], {rate, {{output.end() - half, output.end()}}},
                         {rate, {{input.end() - half - shift, input.end() - shift}}}, draft);
    }
  }
}

} // namespace

const Oracle oracle::bypass{
  .name = "bypass",
  .watch = {.capture = Capture::everything},
  .scenarios = bypass_scenarios,
  .judge = judge_bypass,
  .shrinking = Shrinking::none,
};

} // namespace lv2check
