#include "validator/runner/heap/hoards.hpp"

#include "validator/base/file_descriptor.hpp"
#include "validator/runner/host/spin_lock.hpp"
#include "validator/runner/monitors/pages.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <fcntl.h>
#include <malloc.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <map>
#include <mutex>
#include <unordered_map>

namespace lv2check::runner {
namespace {

using HoardStack = std::array<std::uintptr_t, 24>;

struct HoardedBlock {
  std::size_t size = 0;
  HoardStack stack{};
};

std::atomic<bool> is_listing_blocks{false};
std::atomic<bool> has_listed_blocks{false};
SpinLock hoard_lock;

/// It is on the host's heap, so filling it calls no malloc.
std::unordered_map<void*, HoardedBlock>& hoarded_blocks()
{
  static std::unordered_map<void*, HoardedBlock> blocks;
  return blocks;
}

/// Writable private memory, which is the sixth number there.
std::uint64_t data_bytes()
{
  const FileDescriptor file{open("/proc/self/statm", O_RDONLY | O_CLOEXEC)};
  std::array<char, 256> text{};
  char* next = text.data();
  std::uint64_t pages = 0;
  const bool is_read = read(file.get(), text.data(), text.size() - 1) > 0;
  for (int field = 0; is_read && field < 6; ++field) {
    pages = std::strtoull(next, &next, 10);
  }
  return pages * page_size();
}

} // namespace

std::uint64_t bytes_in_use()
{
  const struct mallinfo2 heap = mallinfo2();
  return std::max<std::uint64_t>(data_bytes(), heap.arena + heap.hblkhd) - heap.fordblks;
}

void list_new_blocks(bool lists)
{
  has_listed_blocks = has_listed_blocks || lists;
  is_listing_blocks = lists;
}

void note_new_block(void* block, std::size_t size)
{
  if (is_listing_blocks.load(std::memory_order_relaxed) && block != nullptr && is_in_plugin()) {
    HoardedBlock entry{size};
    Backtrace::capture_addresses(entry.stack);
    const std::lock_guard lock{hoard_lock};
    hoarded_blocks()[block] = entry;
  }
}

void note_freed_block(void* block)
{
  if (has_listed_blocks.load(std::memory_order_relaxed)) {
    const std::lock_guard lock{hoard_lock};
    hoarded_blocks().erase(block);
  }
}

void record_largest_hoard()
{
  is_listing_blocks = has_listed_blocks = false;
  const std::lock_guard lock{hoard_lock};
  std::map<HoardStack, std::uint64_t> hoards;
  for (const auto& [address, block] : hoarded_blocks()) {
    hoards[block.stack] += block.size;
  }
  hoarded_blocks().clear();
  const auto largest = std::max_element(hoards.begin(), hoards.end(),
                                        [](const auto& left, const auto& right) { return left.second < right.second; });
  if (largest != hoards.end()) {
    Backtrace backtrace;
    for (const std::uintptr_t address : largest->first) {
      if (address != 0) {
        backtrace.add(address);
      }
    }
    record(seen::UiHoard{largest->second}, {}, backtrace);
  }
}

} // namespace lv2check::runner
