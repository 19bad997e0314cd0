#include "validator/runner/heap/slots.hpp"

#include "validator/budgets/budgets.hpp"
#include "validator/runner/monitors/pages.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <new>
#include <utility>

namespace lv2check::runner {
namespace {

/// Slots start and end at multiples of this, which is also one of every page size in use.
constexpr std::size_t granule = 64U << 10U;

#if defined(__x86_64__)
constexpr std::size_t largest_arena = budget::heap_room.amount << 20U;
#else
/// An emulator keeps a record of each page, used or not.
constexpr std::size_t largest_arena = std::size_t{1} << 29U;
#endif

/// Each is two mappings, and Linux allows a process 65530.
constexpr std::size_t most_slots = 24576;

/// The memory of freed blocks is kept, since that saves page faults, but must not count much against the plugin.
constexpr std::size_t most_idle_bytes = 96U << 20U;

/// Mapped on first use, as most of it is never touched.
struct Tables {
  std::array<Slot*, 251> spares;                              ///< By a hash of their capacity.
  std::array<std::uint16_t, largest_arena / granule> numbers; ///< For each granule, its slot's from 1.
  std::array<Slot, most_slots> slots;
};

Tables* tables = nullptr;
std::byte* arena = nullptr;
std::size_t arena_used = 0;
std::atomic<std::size_t> slot_count{0};
std::size_t idle_bytes = 0;

void* map_lazily(void* place, std::size_t size, int protection)
{
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (place != nullptr ? MAP_FIXED : 0);
  void* const area = mmap(place, size, protection, flags, -1, 0);
  return area != MAP_FAILED ? area : nullptr;
}

bool reserve_arena()
{
  // Under a limit on addresses, most of them are left to the plugin.
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  auto size = static_cast<std::size_t>(std::min<rlim_t>(largest_arena, limit.rlim_cur / 4));
  tables =
    tables != nullptr ? tables : static_cast<Tables*>(map_lazily(nullptr, sizeof(Tables), PROT_READ | PROT_WRITE));
  for (; tables != nullptr && size > 2 * huge_page; size /= 2) {
    if (void* const area = map_lazily(nullptr, size, PROT_NONE)) {
      arena = at_huge_page(static_cast<std::byte*>(area));
      arena_begin = reinterpret_cast<std::uintptr_t>(arena);
      arena_size = (size - huge_page) / granule * granule;
      return true;
    }
  }
  return false;
}

Slot*& spares_of(std::size_t capacity)
{
  return tables->spares[capacity / 4096 % tables->spares.size()];
}

Slot* take_spare(std::size_t capacity)
{
  for (Slot** link = &spares_of(capacity); *link != nullptr; link = &(*link)->next_spare) {
    if ((*link)->capacity == capacity) {
      return std::exchange(*link, (*link)->next_spare);
    }
  }
  return nullptr;
}

Slot* make_slot(std::size_t capacity)
{
  Slot slot{.capacity = capacity};
  const bool is_huge = capacity > worth_a_huge_page;
  const std::size_t start = rounded_up(arena_used + slot.gap(), is_huge ? huge_page : granule);
  const std::size_t end = rounded_up(start + capacity + slot.gap(), is_huge ? huge_page : granule);
  if (slot_count == most_slots || end > arena_size) {
    return nullptr;
  }
  slot.begin = arena + start;
  if (is_huge) {
    back_with_huge_pages(slot.begin, capacity);
  }
  Slot* const made = new (&tables->slots[slot_count]) Slot{slot};
  ++slot_count;
  std::fill_n(&tables->numbers[arena_used / granule], (end - arena_used) / granule,
              static_cast<std::uint16_t>(slot_count));
  arena_used = end;
  return made;
}

} // namespace

/// An index that wraps around wrongly is off by about the size of its buffer.
std::size_t Slot::gap() const
{
  return std::max(granule, 2 * capacity);
}

bool set_access(std::byte* begin, std::size_t size, int protection)
{
  return mprotect(begin, size, protection) == 0;
}

Slot* take_slot(std::size_t capacity)
{
  if (arena == nullptr && !reserve_arena()) {
    return nullptr;
  }
  Slot* slot = take_spare(capacity);
  slot = slot != nullptr ? slot : make_slot(capacity);
  if (slot == nullptr) {
    return nullptr;
  }
  slot->is_open = slot->is_open || set_access(slot->begin, capacity, PROT_READ | PROT_WRITE);
  if (!slot->is_open) {
    give_back(*slot);
    return nullptr;
  }
  idle_bytes -= slot->is_zeroed ? 0 : std::min(idle_bytes, capacity);
  return slot;
}

void give_back(Slot& slot)
{
  idle_bytes += slot.is_open ? slot.capacity : 0;
  slot.state = Slot::State::spare;
  slot.next_spare = std::exchange(spares_of(slot.capacity), &slot);
}

void shut(Slot& slot)
{
  // Beyond this, clearing a block costs more than the faults for the pages that are really used.
  constexpr std::size_t largest_to_clear = 8U << 20U;
  const std::size_t size = slot.capacity + page_size();
  const bool drops_pages = slot.capacity > largest_to_clear || idle_bytes + slot.capacity > most_idle_bytes;
  // MADV_DONTNEED would do, but an emulator may ignore that.
  const bool is_shut =
    drops_pages ? map_lazily(slot.begin, size, PROT_NONE) != nullptr : set_access(slot.begin, size, PROT_NONE);
  if (!is_shut) {
    return;
  }
  slot.is_open = slot.is_tail_page_open = false;
  slot.is_zeroed = drops_pages;
  if (drops_pages) {
    ask_for_huge_pages(slot.begin, slot.capacity);
  } else {
    idle_bytes += slot.capacity;
  }
}

void shift_slots()
{
  arena_used += 37 * granule;
}

Slot* slot_around(std::uintptr_t address)
{
  const std::uint16_t number =
    address - arena_begin < arena_size ? tables->numbers[(address - arena_begin) / granule] : 0;
  return number != 0 ? &tables->slots[number - 1U] : nullptr;
}

std::span<Slot> all_slots()
{
  return tables != nullptr ? std::span{tables->slots}.first(slot_count) : std::span<Slot>{};
}

} // namespace lv2check::runner
