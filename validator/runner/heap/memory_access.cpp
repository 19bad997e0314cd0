#include "validator/runner/heap/memory_access.hpp"

#include "validator/runner/heap/heap_faults.hpp"
#include "validator/runner/monitors/loaded_library.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

namespace lv2check::runner {
namespace {

struct LiveBlock {
  std::span<std::byte> bytes;
  const Slot* slot = nullptr; ///< Null for the library's variables.
};

/// The library's variables come first, and then the blocks in the order of their allocation.
std::vector<LiveBlock> live_blocks(void* library)
{
  std::vector<LiveBlock> blocks{{locate_library(library).variables()}};
  for (const Slot& slot : all_slots()) {
    if (slot.state == Slot::State::live && !slot.has_tail()) {
      blocks.push_back({{slot.block, slot.size}, &slot});
    }
  }
  std::sort(blocks.begin() + 1, blocks.end(),
            [](const LiveBlock& left, const LiveBlock& right) { return left.slot->serial < right.slot->serial; });
  return blocks;
}

void record_origin(const LiveBlock& block)
{
  const auto address = reinterpret_cast<std::uintptr_t>(block.bytes.data());
  if (block.slot == nullptr) {
    Backtrace origin;
    origin.add(address);
    record(seen::MemoryBlock{address, block.bytes.size()}, {}, origin);
    return;
  }
  const Site& site = site_numbered(block.slot->site);
  record(seen::MemoryBlock{address, block.bytes.size(), site.identity}, {},
         backtrace_of(block.slot->allocation, site.address));
}

/// Pieces that hold only zeros are left out. Returns the bytes recorded.
std::uint64_t record_contents(std::span<const std::byte> bytes)
{
  static constexpr std::array<char, seen::MemoryPiece::size> zeros{};
  std::uint64_t recorded = 0;
  for (std::size_t offset = 0; offset < bytes.size(); offset += zeros.size()) {
    const std::string_view piece{reinterpret_cast<const char*>(&bytes[offset]),
                                 std::min(zeros.size(), bytes.size() - offset)};
    if (std::memcmp(piece.data(), zeros.data(), piece.size()) != 0) {
      record(seen::MemoryPiece{offset}, piece);
      recorded += piece.size();
    }
  }
  return recorded;
}

void record_blocks(const std::vector<LiveBlock>& blocks)
{
  // Looking at a page costs far less than recording it.
  constexpr std::uint64_t most_recorded = budget::searched_memory.amount << 20U;
  constexpr std::uint64_t most_looked_at = 8 * most_recorded;
  std::uint64_t recorded = 0;
  std::uint64_t looked_at = 0;
  for (const LiveBlock& block : blocks) {
    looked_at += block.bytes.size();
    if (recorded > most_recorded || looked_at > most_looked_at) {
      record_limit(budget::searched_memory);
      return;
    }
    record_origin(block);
    recorded += record_contents(block.bytes);
  }
}

} // namespace

void access_memory(const MemoryAccess& access, void* library)
{
  const std::vector<LiveBlock> blocks = live_blocks(library);
  if (access.patches.empty()) {
    record_blocks(blocks);
  }
  for (const MemoryPatch& patch : access.patches) {
    const std::span bytes = patch.block < blocks.size() ? blocks[patch.block].bytes : std::span<std::byte>{};
    if (patch.offset + patch.bytes.size() <= bytes.size()) {
      std::memcpy(&bytes[static_cast<std::size_t>(patch.offset)], patch.bytes.data(), patch.bytes.size());
    }
  }
}

} // namespace lv2check::runner
