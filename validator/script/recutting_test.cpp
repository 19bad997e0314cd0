#include "fixtures/support/temporary_folder.hpp"
#include "validator/model/bundle.hpp"
#include "validator/model/vocabularies.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/recutting.hpp"
#include "validator/script/script_builder.hpp"

#include <gtest/gtest.h>

namespace lv2check {
namespace {

class Recutting : public ::testing::TestWithParam<std::string> {
protected:
  static std::vector<std::uint64_t> times_of_events(const Script& script)
  {
    std::vector<std::uint64_t> frames;
    for (const TimedStep& timed : score_of(script).steps) {
      if (is_a<step::SendMidi>(timed.step)) {
        frames.push_back(timed.frame);
      }
    }
    return frames;
  }

  testing::TemporaryFolder folder;
  std::unique_ptr<Bundle> bundle = load_bundle(
    folder.make_bundle("p.lv2", "plain",
                       ":plugin lv2:port [ a lv2:InputPort , atom:AtomPort ; lv2:index 3 ; lv2:symbol \"events\" ; "
                       "atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent ] . " +
                         GetParam()),
    builtin_ontology());
  const Plugin& plugin = bundle->plugins.at(0);
  Script music = ScriptBuilder{plugin}
                   .start()
                   .run(256, 3)
                   .midi(100, {0x90, 60, 1})
                   .run(256, 20)
                   .midi(255, {0x80, 60, 1})
                   .run(256, 9)
                   .finish();
};

TEST_P(Recutting, KeepsEachEventAtItsTimeInAnyLegalBlocks)
{
  for (const std::uint32_t frames : {1U, 32U, 4096U}) {
    const Script script = in_blocks_of(music, frames);
    EXPECT_EQ(find_violation(plugin, script).value_or(""), "");
    EXPECT_EQ(times_of_events(script), (std::vector<std::uint64_t>{868, 6143}));
    EXPECT_EQ(score_of(script).frames, 8192U);
  }
}

TEST_P(Recutting, KeepsTheSecondsAtAnotherRate)
{
  HostSetup host = music.host;
  host.sample_rate = 96000;
  const Script script = cut_into_blocks(score_of(music), host, {{256}});
  EXPECT_EQ(find_violation(plugin, script).value_or(""), "");
  EXPECT_EQ(times_of_events(script), (std::vector<std::uint64_t>{1736, 12286}));
}

INSTANTIATE_TEST_SUITE_P(Lengths, Recutting,
                         ::testing::Values("", ":plugin lv2:requiredFeature bufsz:fixedBlockLength .",
                                           ":plugin lv2:requiredFeature bufsz:powerOf2BlockLength ."),
                         [](const auto& test) { return std::to_string(test.index); });

} // namespace
} // namespace lv2check
