#include "checks/evidence.hpp"
#include "checks/renders.hpp"
#include "checks/runtime_checks.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace lv2check {
namespace {

const Rule in_place{{
  .id = "audio/in-place",
  .severity = Severity::error,
  .spec = LV2_CORE__inPlaceBroken,
  .summary =
    "A plugin sounds the same when its outputs share buffers with its inputs, or else requires lv2:inPlaceBroken",
  .help = "read each input sample before writing the outputs of that frame, or require lv2:inPlaceBroken",
  .details = "The nth output shares the buffer of the nth input, as in most hosts.",
}};

const Rule early_reading{{
  .id = "audio/connect-time",
  .severity = Severity::error,
  .spec = LV2_CORE__port,
  .summary = "What a buffer holds when it is connected makes no difference",
  .help = "hosts connect ports before they fill them; only store the pointer in connect_port(), and read it in run()",
}};

const Rule history{{
  .id = "audio/history",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "activate() clears all that depends on earlier processing",
  .help = "hosts reactivate a plugin to silence it; clear delay lines, filters, envelopes and held notes in activate()",
  .details = "Sound from before the reactivation is an error. Any other difference from a fresh instance may be only a "
             "noise source, so it is a note.",
}};

const Rule instances{{
  .id = "thread/instances",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "Two instances do not disturb each other, in turn or on two threads",
  .help = "look for a static or global variable that is written, and move it into the instance",
  .details =
    "It is an error if the other instance's sound or settings get through, and a warning if only its being there "
    "does, as with a shared noise source. For a plugin that calls rand(), the first is a warning and the second is not "
    "reported.",
}};

const Rule latency{{
  .id = "audio/latency",
  .severity = Severity::warning,
  .spec = LV2_CORE__latency,
  .summary = "A plugin reports the latency that it has",
  .help = "hosts shift tracks by this figure; report the delay in frames on a control output designated lv2:latency",
  .details =
    "It is measured only if an impulse comes out as one impulse. With no latency port the delay may be the effect "
    "itself, so that is a note.",
}};

const Rule bypass{{
  .id = "audio/bypass",
  .severity = Severity::warning,
  .spec = LV2_CORE__enabled,
  .summary = "With lv2:enabled at 0, a plugin passes its inputs through",
  .help =
    "hosts leave bypassing to the plugin once it has this port; fade to the unchanged input, delayed by the latency",
  .details = "It is judged a second after the switch, and only for a plugin with as many main inputs as outputs.",
}};

std::vector<const Port*> audio_ports(const Plugin& plugin, const Render& render, Direction direction)
{
  std::vector<const Port*> ports;
  for (const Port& port : plugin.ports) {
    if (port.kind == PortKind::audio && port.direction == direction && render.contains(port.index.value_or(0)) &&
        !port.has_property(LV2_CORE_PREFIX "isSideChain")) {
      ports.push_back(&port);
    }
  }
  return ports;
}

/// The latency port, and what it said last.
std::pair<const Port*, float> reported_latency(const Plugin& plugin, const Render& render)
{
  for (const Port& port : plugin.ports) {
    if (const auto values = render.find(port.index.value_or(0));
        port.kind == PortKind::control && values != render.end()) {
      return {&port, values->second.back()};
    }
  }
  return {nullptr, 0.0F};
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

bool passes_through(const std::vector<float>& input, const std::vector<float>& output, std::size_t delay)
{
  constexpr std::size_t judged_frames = 2048;
  constexpr float tolerance = 0.02F;
  if (input.size() != output.size() || input.size() < judged_frames + delay) {
    return true;
  }
  return std::equal(output.end() - judged_frames, output.end(),
                    input.end() - static_cast<std::ptrdiff_t>(judged_frames + delay),
                    [](float out, float in) { return std::abs(out - in) <= tolerance; });
}

} // namespace

void report_difference(const Playback& playback, Method method, std::uint32_t index, bool does_sound_leak,
                       Findings& findings)
{
  const Port* port = port_at(playback.plugin, index);
  if (port == nullptr) {
    return;
  }
  Draft* draft = nullptr;
  if (method == Method::in_place) {
    draft = &findings.add(in_place, symbol_place(*port), "{} changes when the outputs share buffers with the inputs",
                          port->label());
  } else if (method == Method::connection) {
    draft = &findings.add(early_reading, symbol_place(*port), "{} depends on what the controls held in connect_port()",
                          port->label());
  } else if (method == Method::state) {
    draft = &report_sound_after_reopening(*port, findings);
  } else if (method == Method::uninitialised) {
    draft = &report_uninitialised_output(*port, findings);
  } else if (method == Method::history && does_sound_leak) {
    draft = &findings.add(history, symbol_place(*port), "{} still depends on what was played before the reactivation",
                          port->label());
  } else if (method == Method::history) {
    draft =
      &findings
         .add(history, symbol_place(*port), "{} differs from a fresh instance's after a reactivation", port->label())
         .lowered_to(Severity::note);
  } else if (playback.outcome.has_any<seen::RandomNumber>()) {
    if (does_sound_leak) {
      draft = &findings
                 .add(instances, symbol_place(*port), "{} depends on another instance, perhaps only through rand()",
                      port->label())
                 .lowered_to(Severity::warning);
    }
  } else if (does_sound_leak) {
    draft =
      &findings.add(instances, symbol_place(*port), "{} depends on what another instance is playing", port->label());
  } else {
    draft = &findings.add(instances, symbol_place(*port), "{} changes when there is another instance", port->label())
               .lowered_to(Severity::warning);
  }
  if (draft != nullptr) {
    at_end(*draft, playback.script);
  }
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
    at_end(findings.add(latency, symbol_place(*port),
                        "the plugin reports a latency of {:.0f} frames, but delays an impulse by {}", reported,
                        *measured),
           playback.script);
  } else if (port == nullptr && measured.value_or(0) > 1 && !playback.plugin.resource.is_a(LV2_CORE__DelayPlugin)) {
    at_end(findings.add(latency, {}, "the plugin delays an impulse by {} frames, and reports no latency", *measured)
             .lowered_to(Severity::note),
           playback.script);
  }
}

void check_bypass(const Playback& playback, Findings& findings)
{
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
      at_end(findings.add(bypass, symbol_place(*outputs[channel]), "in bypass, {} is not {} unchanged",
                          outputs[channel]->label(), inputs[channel]->label()),
             playback.script);
    }
  }
}

} // namespace lv2check
