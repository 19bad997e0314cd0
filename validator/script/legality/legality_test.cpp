#include "fixtures/support/expectations.hpp"
#include "fixtures/support/temporary_folder.hpp"
#include "validator/model/bundle.hpp"
#include "validator/model/vocabularies.hpp"
#include "validator/script/host/midi_messages.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/buf-size/buf-size.h>

namespace lv2check {
namespace {

using testing::says;

class Legality : public ::testing::Test {
protected:
  std::string violation(const Script& script) const { return find_violation(plugin, script).value_or("legal"); }
  ScriptBuilder script() const { return ScriptBuilder{plugin}; }

  testing::TemporaryFolder folder;
  std::unique_ptr<Bundle> bundle = load_bundle(folder.make_bundle("amp.lv2", "plain", R"(
    :plugin lv2:requiredFeature urid:map , pprops:supportsStrictBounds .
    _:gain lv2:portProperty pprops:hasStrictBounds .
  :plugin lv2:extensionData state:interface ; patch:writable :level . :level rdfs:range atom:Float .
    :plugin lv2:port [ a lv2:InputPort , atom:AtomPort ; lv2:index 3 ; lv2:symbol "midi" ;
      atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent ] .)"),
                                               builtin_ontology());
  const Plugin& plugin = bundle->plugins.at(0);
};

TEST_F(Legality, FollowsTheLifeOfAnInstance)
{
  EXPECT_EQ(violation(script().instantiate().activate().connect_all().run(0).finish()), "legal");
  EXPECT_TRUE(says(violation(script().activate().finish()), "step 1: there is no instance"));
  EXPECT_TRUE(says(violation(script().instantiate().activate().run(1).finish()), "not both connected and active"));
  EXPECT_TRUE(says(violation(script().start().deactivate().run(1).finish()), "not both connected and active"));
  EXPECT_TRUE(says(violation(script().start().activate().finish()), "active already"));
  EXPECT_TRUE(says(violation(script().instantiate().deactivate().finish()), "not active"));
  EXPECT_TRUE(says(violation(script().start().add(step::Cleanup{}).finish()), "still active"));
  EXPECT_TRUE(says(violation({usual_host(plugin), {step::Instantiate{}}}), "never cleaned up"));
}

TEST_F(Legality, HoldsTheHostToItsWord)
{
  EXPECT_TRUE(says(violation(script().start().add(step::Run{257}).finish()), "block length"));
  EXPECT_TRUE(says(violation(script().start().set(plugin.ports[2], 2.5).finish()), "strict bounds"));
  EXPECT_TRUE(says(violation(script().start().set(plugin.ports[1], 0).finish()), "no control input"));
  EXPECT_TRUE(says(violation({HostSetup{}}), "urid:map is not offered"));
  HostSetup host = usual_host(plugin);
  host.features.emplace_back(LV2_BUF_SIZE__powerOf2BlockLength);
  EXPECT_TRUE(says(violation({host}), "contradict"));
}

TEST_F(Legality, KeepsEventsInOrderAndInTheBlock)
{
  const std::vector<std::uint8_t> clock{0xF8};
  EXPECT_EQ(violation(script().start().midi(0, clock).midi(7, clock).run(8).finish()), "legal");
  EXPECT_TRUE(says(violation(script().start().midi(8, clock).run(8).finish()), "outside the block"));
  EXPECT_TRUE(says(violation(script().start().midi(0, clock).run(0).finish()), "outside the block"));
  EXPECT_TRUE(says(violation(script().start().midi(2, clock).midi(1, clock).run(8).finish()), "earlier"));
}

TEST_F(Legality, UsesOnlyTheExtensionsThatThePluginHas)
{
  const step::RunDuringState restoring{256, true};
  const message::Set level{"urn:lv2check:fixture:level"};
  EXPECT_EQ(violation(script().start().patch(level).run(1).add(step::Save{}).add(step::Restore{}).finish()), "legal");
  EXPECT_TRUE(says(violation(script().start().add(step::Restore{}).finish()), "nothing has been saved"));
  EXPECT_TRUE(says(violation(script().start().add(step::Save{}).add(restoring).finish()), "during a run"));
  EXPECT_TRUE(
    says(violation(script().start().patch(message::Set{level.property, ValueType::path}).finish()), "no such message"));
  EXPECT_TRUE(says(violation(script().start().add(step::Send{3, 0, message::Position{}}).finish()), "no such message"));
  EXPECT_TRUE(says(violation(script().instantiate().add(step::GetOptions{}).finish()), "no options"));
  EXPECT_TRUE(says(violation(script().start().add(step::OpenUi{"urn:ui"}).finish()), "no such UI"));
}

TEST(Midi, OnlyWholeNormalisedMessagesAreValid)
{
  using Bytes = std::vector<std::uint8_t>;
  for (const Bytes& message : {Bytes{0x90, 60, 1}, {0xC5, 0}, {0xF2, 0, 0}, {0xFF}, {0xF0, 0x7E, 0xF7}}) {
    EXPECT_TRUE(is_valid_midi(message)) << int{message[0]};
  }
  for (const Bytes& message : {Bytes{0x90, 60, 0}, {60, 64}, {0x80, 60}, {0xB0, 0x80, 0}, {0xF0, 1, 2}, {0xF7}}) {
    EXPECT_FALSE(is_valid_midi(message)) << int{message[0]};
  }
}

} // namespace
} // namespace lv2check
