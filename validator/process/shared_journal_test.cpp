#include "fixtures/support/test_effort.hpp"
#include "validator/process/shared_journal.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/script/random.hpp"

#include <gtest/gtest.h>

namespace lv2check {
namespace {

std::string exit_entry(std::uint32_t seal)
{
  using namespace std::literals;
  const std::string body =
    wire::encode(Moment{Call::run}, Fact{seen::Exit{7}}, "why"s, std::uint32_t{1}, "a.so"s, std::uint64_t{0x1234});
  return wire::encode(Journal::Entry{static_cast<std::uint32_t>(sizeof(Journal::Entry) + body.size()), seal}) + body;
}

TEST(Journal, SkipsAnEntryThatWasNeverFinished)
{
  const std::vector<Observation> observations = decode_entries(exit_entry(0) + exit_entry(Journal::Entry::whole));
  ASSERT_EQ(observations.size(), 1U);
  EXPECT_EQ(std::get<seen::Exit>(observations[0].fact).status, 7);
  EXPECT_EQ(observations[0].text, "why");
  EXPECT_EQ(observations[0].stack.at(0).module, "a.so");
}

TEST(JournalProperty, DamageCostsOnlyTheEntriesFromThereOn)
{
  const std::string entry = exit_entry(Journal::Entry::whole);
  Random random{testing::test_seed(), "journal"};
  for (std::uint64_t round = 0; round < testing::test_rounds(5000); ++round) {
    std::string damaged = entry;
    for (std::uint32_t changes = 1 + random.below(3); changes > 0; --changes) {
      damaged[random.below(damaged.size())] = static_cast<char>(random.below(256));
    }
    const std::vector<Observation> observations =
      decode_entries(entry + damaged.substr(0, random.below(2 * entry.size())));
    ASSERT_TRUE(observations.size() == 1 || observations.size() == 2);
    ASSERT_EQ(observations[0].text, "why");
  }
}

} // namespace
} // namespace lv2check
