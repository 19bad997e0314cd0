#include "checks/runtime/oracles/oracle.hpp"
#include "checks/runtime/oracles/renders.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace lv2check {
namespace {

const Rule latency_rule{{
  .id = "audio/latency",
  .severity = Severity::warning,
  .spec = LV2_CORE__latency,
  .summary = "A plugin reports the latency that it has",
  .help = "hosts shift tracks by this figure; report the delay in frames on a control output designated lv2:latency",
  .details =
    "It is measured only if an impulse comes out as one impulse. With no latency port the delay may be the effect "
    "itself, so that is a note.",
}};

/// Ten seconds, which is more than any host makes up for.
constexpr std::uint32_t longest_wait = 30 * impulse_period;

/// The silence at the start gives a plugin time to fade in.
Script one_impulse(const Plugin& plugin, std::uint32_t frames_after)
{
  ScriptBuilder script{plugin, usual_host(plugin, 1024)};
  script.start().feed(Signal::silence).run(1024, impulse_period / 1024).feed(Signal::impulses).run(1024);
  return script.feed(Signal::silence).run(1024, frames_after / 1024 - 1).finish();
}

std::vector<Scenario> latency_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output) || !has_samples(plugin, Direction::input)) {
    return {};
  }
  return {{"latency", one_impulse(plugin, impulse_period)}};
}

/// What came of the script's last impulse.
struct Response {
  std::size_t length = 0; ///< The frames from the impulse to the end.
  bool is_silent = true;
  std::optional<std::ptrdiff_t> delay{}; ///< If nearly all of the energy is in one sample.
};

Response find_response(const Playback& playback, const Render& render)
{
  constexpr float least_peak = 0.05F;
  const std::vector<const Port*> outputs = audio_ports(playback.plugin, render, Direction::output);
  const std::vector<const Port*> inputs = audio_ports(playback.plugin, render, Direction::input);
  if (outputs.empty() || inputs.empty()) {
    return {.is_silent = false};
  }
  const std::vector<float>& input = render.at(inputs.front()->index.value_or(0));
  const std::vector<float>& output = render.at(outputs.front()->index.value_or(0));
  const auto length = static_cast<std::size_t>(std::find(input.rbegin(), input.rend(), 1.0F) - input.rbegin()) + 1;
  if (length > output.size()) {
    return {.is_silent = false};
  }
  const std::span window = std::span{output}.last(length);
  const auto peak = std::max_element(window.begin(), window.end(),
                                     [](float left, float right) { return std::abs(left) < std::abs(right); });
  const float energy = std::inner_product(window.begin(), window.end(), window.begin(), 0.0F);
  const bool is_impulse = std::abs(*peak) > least_peak && *peak * *peak > 0.9F * energy;
  return {length, energy < 1e-9F, is_impulse ? std::optional{peak - window.begin()} : std::nullopt};
}

void judge_latency(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Render render = read_render(playback.outcome);
  const auto [port, reported] = reported_latency(playback.plugin, render);
  const Response response = find_response(playback, render);
  if (port != nullptr && response.is_silent) {
    if (response.length >= longest_wait) {
      findings.skip("audio/latency",
                    "an impulse does not come out within ten seconds, so its delay cannot be measured");
    } else {
      bench.follow_up({"a long latency", one_impulse(playback.plugin, longest_wait)});
    }
  } else if (port != nullptr && !response.delay) {
    findings.skip("audio/latency", "an impulse does not come out as one impulse, so its delay cannot be measured");
  } else if (port != nullptr && !(std::abs(reported - static_cast<float>(*response.delay)) <= 1)) {
    at_end(findings.add(latency_rule, symbol_place(*port),
                        "the plugin reports a latency of {:.0f} frames, but delays an impulse by {}", reported,
                        *response.delay),
           playback.script);
  } else if (port == nullptr && response.delay.value_or(0) > 1 &&
             !playback.plugin.resource.is_a(LV2_CORE__DelayPlugin)) {
    at_end(
      findings
        .add(latency_rule, {}, "the plugin delays an impulse by {} frames, and reports no latency", *response.delay)
        .lowered_to(Severity::note),
      playback.script);
  }
}

} // namespace

const Oracle oracle::latency{
  .name = "latency",
  .watch = {.capture = Capture::everything},
  .scenarios = latency_scenarios,
  .judge = judge_latency,
  .shrinking = Shrinking::none,
};

} // namespace lv2check
