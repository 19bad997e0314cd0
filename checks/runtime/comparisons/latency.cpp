#include "checks/runtime/comparisons/comparison.hpp"
#include "checks/runtime/comparisons/renders.hpp"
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

/// The first impulse may be lost in a fade, so the second one is measured.
Script impulses(const Plugin& plugin)
{
  return ScriptBuilder{plugin, usual_host(plugin, 1024)}
    .start()
    .feed(Signal::impulses)
    .run(1024, 2 * impulse_period / 1024)
    .finish();
}

std::vector<Scenario> latency_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output) || !has_samples(plugin, Direction::input)) {
    return {};
  }
  return {{"latency", impulses(plugin)}};
}

/// Where the second impulse comes out, if nearly all of its energy is in one sample.
std::optional<std::ptrdiff_t> measure_delay(const std::vector<float>& samples)
{
  if (samples.size() < 2 * impulse_period) {
    return std::nullopt;
  }
  const std::span window = std::span{samples}.subspan(impulse_period, impulse_period);
  const auto peak = std::max_element(window.begin(), window.end(),
                                     [](float left, float right) { return std::abs(left) < std::abs(right); });
  const float energy = std::inner_product(window.begin(), window.end(), window.begin(), 0.0F);
  return std::abs(*peak) > 0.05F && *peak * *peak > 0.9F * energy ? std::optional{peak - window.begin()} : std::nullopt;
}

void check_latency(const Playback& playback, Findings& findings)
{
  const Render render = read_render(playback.outcome);
  const std::vector<const Port*> outputs = audio_ports(playback.plugin, render, Direction::output);
  const auto [port, reported] = reported_latency(playback.plugin, render);
  const auto measured = outputs.empty() ? std::nullopt : measure_delay(render.at(outputs.front()->index.value_or(0)));
  if (port != nullptr && (!measured || reported >= impulse_period)) {
    findings.skip("audio/latency", "an impulse does not come out as one impulse, so its delay cannot be measured");
  } else if (port != nullptr && !(std::abs(reported - static_cast<float>(*measured)) <= 1)) {
    at_end(findings.add(latency_rule, symbol_place(*port),
                        "the plugin reports a latency of {:.0f} frames, but delays an impulse by {}", reported,
                        *measured),
           playback.script);
  } else if (port == nullptr && measured.value_or(0) > 1 && !playback.plugin.resource.is_a(LV2_CORE__DelayPlugin)) {
    at_end(
      findings.add(latency_rule, {}, "the plugin delays an impulse by {} frames, and reports no latency", *measured)
        .lowered_to(Severity::note),
      playback.script);
  }
}

} // namespace

const Comparison comparison::latency{
  .name = "latency",
  .capture = Capture::everything,
  .scenarios = latency_scenarios,
  .measure = check_latency,
};

} // namespace lv2check
