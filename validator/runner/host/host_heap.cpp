// The runner's own objects live apart from the plugin's heap. An overflow there cannot reach them, and the plugin's
// blocks lie the same way whatever the length of the script, so that such a fault shrinks and replays.
// These operators are hidden, so a plugin never gets them. The runner for sanitizers is built without this file.

#include "validator/runner/host/spin_lock.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <mutex>
#include <new>
#include <utility>

namespace lv2check::runner {
namespace {

/// Blocks come in powers of two, and are kept for reuse when they are freed.
class HostHeap {
public:
  void* allocate(std::size_t size)
  {
    const std::size_t order = static_cast<unsigned>(std::bit_width(std::min(size, largest_block) + sizeof(Header) - 1));
    const std::lock_guard lock{lock_};
    Header* block = spares_[order];
    if (block != nullptr) {
      spares_[order] = block->next_spare;
    } else {
      block = new (carve(std::size_t{1} << order)) Header{order};
    }
    return block + 1;
  }

  void release(void* memory)
  {
    if (memory != nullptr) {
      Header* block = static_cast<Header*>(memory) - 1;
      const std::lock_guard lock{lock_};
      block->next_spare = std::exchange(spares_[block->order], block);
    }
  }

private:
  struct alignas(std::max_align_t) Header {
    std::size_t order = 0;
    Header* next_spare = nullptr;
  };

  /// More than can ever be mapped.
  static constexpr std::size_t largest_block = std::size_t{1} << (sizeof(std::size_t) * 8 - 2);
  static constexpr std::size_t least_area = 64U << 20U;
  static constexpr std::size_t margin = 1U << 20U;

  void* carve(std::size_t size)
  {
    if (size > room_) {
      room_ = std::max(size, least_area);
      void* area = mmap(nullptr, room_ + 2 * margin, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      if (area == MAP_FAILED || mprotect(static_cast<std::byte*>(area) + margin, room_, PROT_READ | PROT_WRITE) != 0) {
        give_up("cannot map the host's heap");
      }
      unused_ = static_cast<std::byte*>(area) + margin;
    }
    room_ -= size;
    return std::exchange(unused_, unused_ + size);
  }

  SpinLock lock_;
  std::array<Header*, sizeof(std::size_t) * 8> spares_{};
  std::byte* unused_ = nullptr;
  std::size_t room_ = 0;
};

constinit HostHeap host_heap;

} // namespace
} // namespace lv2check::runner

void* operator new(std::size_t size)
{
  return lv2check::runner::host_heap.allocate(size);
}

void operator delete(void* memory) noexcept
{
  lv2check::runner::host_heap.release(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept
{
  lv2check::runner::host_heap.release(memory);
}
