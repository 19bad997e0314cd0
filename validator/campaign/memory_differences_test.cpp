#include "validator/campaign/memory_differences.hpp"

#include <gtest/gtest.h>

#include <array>

namespace lv2check {
namespace {

constexpr std::uint64_t heap_start = std::uint64_t{1} << 40U;

/// An instance of a pointer and a number, and one more block from this site.
MemoryImage image_with(std::array<std::uint64_t, 2> instance, std::uint64_t address, std::uint64_t site)
{
  Outcome outcome;
  outcome.observations.push_back({seen::MemoryBlock{.address = 4096}});
  outcome.observations.push_back({seen::MemoryBlock{.address = heap_start, .size = sizeof instance, .site = 1}});
  outcome.observations.push_back(
    {seen::MemoryPiece{}, {}, {reinterpret_cast<const char*>(instance.data()), sizeof instance}});
  outcome.observations.push_back({seen::MemoryBlock{.address = address, .size = 64, .site = site}});
  return MemoryImage{std::move(outcome)};
}

TEST(MemoryDifferences, APointerThatLeadsToABlockInOnlyOneInstanceIsLeftOut)
{
  const std::uint64_t only_in_subject = heap_start + 4096;
  const MemoryImage subject = image_with({0, 1}, only_in_subject, 2);
  const MemoryImage reference = image_with({only_in_subject, 2}, heap_start + 8192, 3);
  const std::vector<MemoryDifference> differences = find_differences(subject, reference, {"/proc/self/exe", subject});
  ASSERT_EQ(differences.size(), 1U);
  EXPECT_EQ(differences.front().carrier.offset, 8U);
}

TEST(MemoryDifferences, APluginThatDiedBeforeItsMemoryWasReadHasNone)
{
  const MemoryImage empty{Outcome{}};
  const MemberNames names{"/proc/self/exe", empty};
  EXPECT_TRUE(find_differences(empty, empty, names).empty());
  EXPECT_TRUE(find_non_finite(empty, empty, names).empty());
}

} // namespace
} // namespace lv2check
