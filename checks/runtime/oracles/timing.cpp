#include "checks/runtime/oracles/oracle.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule timing_rule{{
  .id = "realtime/timing",
  .severity = Severity::note,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "The time of run() is linear in the block length, and does not jump on denormals",
  .help = "look for work that grows with the square of the block, and flush tiny values to zero",
  .details = "Clocks are noisy, so only a factor of more than 8 is reported, and only as a note.",
}};

/// After a warm-up, the same number of frames in short blocks, in one long block, and of denormals.
Script timed(const Plugin& plugin)
{
  ScriptBuilder script{plugin, usual_host(plugin, 8192)};
  script.start().notes_on().run(8192).run(128, 64).run(8192);
  return script.feed(Signal::denormals).run(128, 64).finish();
}

std::vector<Scenario> timing_scenarios(const Plugin& plugin)
{
  if (!has_samples(plugin, Direction::output) || !plugin.lists_feature(LV2_CORE__hardRTCapable) ||
      usual_host(plugin).min_block > 1) {
    return {};
  }
  return {{"timing", timed(plugin)}};
}

void judge_timing(const Playback& playback, const Bench& /*bench*/, Findings& findings)
{
  constexpr double factor = 8;
  constexpr double least_seconds = 0.002;
  std::vector<double> seconds;
  playback.outcome.each<seen::Timing>(
    [&](const seen::Timing& fact, const Observation& /*observation*/) { seconds.push_back(fact.seconds); });
  if (seconds.size() < 3) {
    return;
  }
  const double short_blocks = seconds[seconds.size() - 3];
  for (const auto& [measured, cause] : {std::pair{seconds[seconds.size() - 2], "in one long block than in short ones"},
                                        {seconds.back(), "on denormals than on a tone"}}) {
    if (measured > std::max(least_seconds, factor * short_blocks)) {
      at_end(findings.add(timing_rule, {}, "run() takes over {} times longer {}", factor, cause).caused_by(cause),
             playback.script);
    }
  }
}

} // namespace

const Oracle oracle::timing{
  .name = "timing",
  .watch = {.measures_time = true, .needs_own_process = true},
  .scenarios = timing_scenarios,
  .judge = judge_timing,
  .shrinking = Shrinking::none,
};

} // namespace lv2check
