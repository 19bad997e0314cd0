#include "fixtures/support/test_effort.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/atom_inspector.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/script/random.hpp"

#include <gtest/gtest.h>
#include <lv2/atom/forge.h>
#include <lv2/midi/midi.h>

namespace lv2check::runner {
namespace {

int anomalies_noticed = 0;

} // namespace

// These stand in for the recorder, which needs a runner around it.
void notice(Anomaly /*anomaly*/, std::string_view /*detail*/, std::uint32_t /*port*/)
{
  ++anomalies_noticed;
}
void record(const Fact& /*fact*/, std::string_view /*text*/, const Backtrace& /*backtrace*/) {}
std::uint32_t current_step()
{
  return 0;
}
Call current_call()
{
  return Call::none;
}
HostWork::HostWork() : interrupted_{} {}
HostWork::~HostWork() = default;

namespace {

class AtomProperty : public ::testing::Test {
protected:
  void forge_atom(int depth)
  {
    LV2_Atom_Forge_Frame frame{};
    const std::uint32_t kind = random.below(depth < 3 ? 6 : 4);
    if (kind == 0) {
      lv2_atom_forge_float(&forge, random.fraction());
    } else if (kind == 1) {
      lv2_atom_forge_string(&forge, "some more text", random.below(14));
    } else if (kind == 2) {
      lv2_atom_forge_urid(&forge, forge.Path);
    } else if (kind == 3) {
      constexpr std::array<std::uint8_t, 3> note{0x90, 60, 100};
      lv2_atom_forge_atom(&forge, note.size(), urids.map(LV2_MIDI__MidiEvent));
      lv2_atom_forge_write(&forge, note.data(), note.size());
    } else {
      const bool is_object = kind == 4;
      is_object ? lv2_atom_forge_object(&forge, &frame, 0, urids.map("urn:class"))
                : lv2_atom_forge_tuple(&forge, &frame);
      for (std::uint32_t left = random.below(3); left > 0; --left) {
        if (is_object) {
          lv2_atom_forge_key(&forge, urids.map(left == 1 ? "urn:one" : "urn:other"));
        }
        forge_atom(depth + 1);
      }
      lv2_atom_forge_pop(&forge, &frame);
    }
  }

  /// It is of the exact size, so that AddressSanitizer sees a read past its end.
  std::vector<std::uint32_t> forge_sequence(std::uint32_t events)
  {
    std::vector<std::uint32_t> words(4096);
    lv2_atom_forge_init(&forge, urids.map_feature());
    lv2_atom_forge_set_buffer(&forge, reinterpret_cast<std::uint8_t*>(words.data()), words.size() * 4);
    LV2_Atom_Forge_Frame frame{};
    lv2_atom_forge_sequence_head(&forge, &frame, 0);
    for (std::uint32_t event = 0; event < events; ++event) {
      lv2_atom_forge_frame_time(&forge, event);
      forge_atom(0);
    }
    lv2_atom_forge_pop(&forge, &frame);
    return {words.begin(), words.begin() + forge.offset / 4};
  }

  std::vector<Event> inspect(const std::vector<std::uint32_t>& words)
  {
    anomalies_noticed = 0;
    PortSpec port;
    port.sequence_capacity = static_cast<std::uint32_t>(words.size() * 4 - sizeof(LV2_Atom));
    return AtomInspector{urids, 0}.read_output(words.data(), port, 64);
  }

  UridMap urids{{}};
  LV2_Atom_Forge forge{};
  Random random{testing::test_seed(), "atoms"};
};

TEST_F(AtomProperty, WhatTheForgeWritesIsSound)
{
  for (std::uint64_t round = 0; round < testing::test_rounds(500); ++round) {
    const std::uint32_t events = random.below(5);
    ASSERT_EQ(inspect(forge_sequence(events)).size(), events) << round;
    ASSERT_EQ(anomalies_noticed, 0) << round;
  }
}

TEST_F(AtomProperty, DamageIsNeverFollowedOutOfTheBuffer)
{
  std::uint64_t noticed = 0;
  for (std::uint64_t round = 0; round < testing::test_rounds(3000); ++round) {
    std::vector<std::uint32_t> words = forge_sequence(3);
    words[random.below(words.size())] = random.one_in(2) ? random.below(64) : 0 - random.below(16);
    std::size_t bytes = 0;
    for (const Event& event : inspect(words)) {
      bytes += sizeof(LV2_Atom_Event) + event.body.size();
    }
    ASSERT_LE(bytes, words.size() * 4) << round;
    noticed += anomalies_noticed > 0 ? 1 : 0;
  }
  EXPECT_GT(noticed, testing::test_rounds(1000));
}

} // namespace
} // namespace lv2check::runner
