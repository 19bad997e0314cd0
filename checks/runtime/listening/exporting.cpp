#include "checks/runtime/listening/listener.hpp"
#include "validator/script/host/controls.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule export_rule{{
  .id = "audio/export",
  .severity = Severity::warning,
  .spec = LV2_CORE__freeWheeling,
  .summary = "With lv2:freeWheeling on, a plugin is neither silent nor dry",
  .help = "an exported song lacks the plugin; while free-wheeling, do in run() what a thread would do, or wait for it",
  .details = "Any other difference may be better quality, and is no fault.",
}};

std::vector<Scenario> exports_in(const Plugin& plugin, const Situation& situation)
{
  const auto tells_of_export = [](const Port& port) { return port.is_input() && is_free_wheeling(port); };
  if (std::none_of(plugin.ports.begin(), plugin.ports.end(), tells_of_export)) {
    return {};
  }
  Script script = playing_the_phrase(plugin, situation);
  script.host.is_free_wheeling = true;
  return {{"an export", script}};
}

std::vector<Scenario> export_scenarios(const Plugin& plugin)
{
  return exports_in(plugin, {});
}

std::vector<Scenario> export_situations(const Plugin& plugin, const Situation& situation)
{
  return situation.is_default() ? std::vector<Scenario>{} : exports_in(plugin, situation);
}

bool is_an_input(const Playback& playback, Track track)
{
  const Render render = read_render(playback.outcome);
  const std::vector<const Port*> inputs = audio_ports(playback.plugin, render, Direction::input);
  return std::any_of(inputs.begin(), inputs.end(), [&](const Port* input) {
    return !find_gap(track, {render.at(input->index.value_or(0)), track.rate},
                     {.decibels = 0.5, .seconds = 0.04, .slack = 0.02});
  });
}

void judge_export(const Playback& playback, const Bench& bench, Findings& findings)
{
  constexpr double as_good_as_silent = -40;
  const Listener listener{playback, oracle::exporting, bench, findings};
  Script live = playback.script;
  live.host.is_free_wheeling = false;
  const std::optional<Performance> reference = listener.reference(live);
  for (const Port* port : listener.subject().outputs()) {
    const Track own = listener.subject().track(*port);
    const std::optional<Gap> gap = reference && reference->has(*port)
                                     ? find_gap(own, reference->track(*port), {.decibels = 2, .slack = 0.02})
                                     : std::nullopt;
    if (!gap) {
      continue;
    }
    const bool is_silent = level_of(own) < level_of(reference->track(*port)) + as_good_as_silent;
    if ((is_silent || is_an_input(playback, own)) && listener.recurs(*port, *reference, *gap)) {
      listener.report(
        export_rule, {*port, &*reference, *gap, "in an export", "in real time"},
        fmt::format("with lv2:freeWheeling on, {} is {}", port->label(), is_silent ? "silent" : "just the dry input"));
      return;
    }
  }
}

} // namespace

const Oracle oracle::exporting{
  .name = "export",
  .watch = {.capture = Capture::everything},
  .scenarios = export_scenarios,
  .in_situation = export_situations,
  .judge = judge_export,
  .shrinking = Shrinking::inputs,
};

} // namespace lv2check
