#include "validator/script/scenarios/scenarios.hpp"

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::uint32_t block = 1024;

std::uint32_t in_blocks(std::uint64_t frames, double least_seconds, double most_seconds,
                        std::uint32_t rate = HostSetup{}.sample_rate)
{
  return static_cast<std::uint32_t>(std::clamp(static_cast<double>(frames), least_seconds * rate, most_seconds * rate) /
                                    block);
}

Script sound_then_silence(const Plugin& plugin, std::uint32_t blocks_of_sound, std::uint32_t blocks_of_silence)
{
  return ScriptBuilder{plugin, usual_host(plugin, block)}
    .start()
    .notes_on()
    .run(block, blocks_of_sound)
    .notes_off()
    .feed(Signal::silence)
    .run(block, blocks_of_silence)
    .finish();
}

/// The end of a fade, without the minutes that a reverb would take to get there.
Script faint_then_silence(const Plugin& plugin)
{
  ScriptBuilder script{plugin, usual_host(plugin, block)};
  script.start().feed(Signal::faint).run(block, 4);
  return script.feed(Signal::silence).run(block, 36).finish();
}

/// A filter that is only just unstable takes a while to show it.
Script at_high_rate(const Plugin& plugin, std::uint32_t rate, std::uint64_t frames)
{
  HostSetup host = usual_host(plugin, block);
  host.sample_rate = rate;
  return ScriptBuilder{plugin, host}
    .start()
    .feed(Signal::noise)
    .notes_on()
    .run(block, in_blocks(frames, 0.1, 8, rate))
    .finish();
}

} // namespace

std::vector<Scenario> endurance_scenarios(const Plugin& plugin, std::uint64_t spare_frames, Ledger& ledger)
{
  constexpr double seconds_of_silence = 65;
  const std::uint32_t sound =
    in_blocks(spare_frames / 2, 2.14, static_cast<double>(budget::long_play.amount) - seconds_of_silence);
  const std::uint32_t silence = in_blocks(spare_frames / 4, 0.94, seconds_of_silence);
  const std::uint32_t rate = HostSetup{}.sample_rate;
  ledger.note(budget::long_play, ((sound + silence) * block + rate / 2) / rate, budget::long_play.amount);
  std::vector<Scenario> scenarios{{"the end of a fade", faint_then_silence(plugin)},
                                  {"long play", sound_then_silence(plugin, sound, silence)},
                                  {"long at 96000 Hz", at_high_rate(plugin, 96000, spare_frames / 12)},
                                  {"long at 192000 Hz", at_high_rate(plugin, 192000, spare_frames / 24)}};
  // A call costs as much as some dozens of frames.
  if (const std::uint64_t calls = std::min<std::uint64_t>(spare_frames / 64, 70000);
      calls >= 1000 && usual_host(plugin).min_block <= 1) {
    scenarios.push_back({"many short blocks",
                         ScriptBuilder{plugin}.start().notes_on().run(1, static_cast<std::uint32_t>(calls)).finish()});
  }
  return scenarios;
}

} // namespace lv2check
