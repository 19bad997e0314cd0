#include "validator/runner/monitors/guarded_heap.hpp"

#include "validator/runner/host/spin_lock.hpp"
#include "validator/runner/monitors/pages.hpp"
#include "validator/runner/monitors/realtime_monitor.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/processors/processor.hpp"
#include "validator/runner/processors/single_step.hpp"

#include <sys/mman.h>
#include <sys/single_threaded.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstring>
#include <mutex>
#include <span>
#include <utility>

namespace lv2check::runner {
namespace {

using Fault = seen::HeapFault::Kind;

/// It is a multiple of every page size in use.
constexpr std::size_t least_gap = 64U << 10U;
#if defined(__x86_64__)
constexpr std::size_t arena_size = std::size_t{1} << 36U;
#else
/// An emulator keeps a record of each page, used or not.
constexpr std::size_t arena_size = std::size_t{1} << 29U;
#endif
/// Each block costs two system calls, and a plugin that makes hundreds of one size makes them in one place.
constexpr unsigned blocks_per_script = 192;
constexpr unsigned blocks_of_one_size = 8;
constexpr std::size_t largest_block = std::size_t{1} << 28U;

/// Beyond this, clearing costs more than the faults for the pages that are really used.
constexpr std::size_t largest_to_clear = 8U << 20U;
/// A tail that one call keeps touching is a field in constant use.
constexpr unsigned traps_per_call = 4;

/// On each side of a block. An index that wraps around wrongly is off by about the size of its buffer.
constexpr std::size_t gap_around(std::size_t capacity)
{
  return std::max(least_gap, 2 * capacity);
}

using ShortStack = std::array<CodeAddress, 12>;

/// Pages for one block, between two gaps.
///
/// Blocks are aligned, so one of an odd size cannot end where a page does. Its last few bytes, the tail, then lie on a
/// further page that faults too. An access to the tail is let through, and one behind it is caught.
struct Slot {
  enum class State { live, freed, spare };

  std::byte* begin = nullptr;
  std::size_t capacity = 0;
  std::byte* block = nullptr;
  std::size_t size = 0;
  State state = State::live;
  bool is_tail_closed = false;
  bool is_tail_busy = false;
  bool is_breached = false; ///< Part of a gap has been opened, so that the plugin can go on.
  unsigned traps = 0;
  std::uint32_t trap_call = 0;
  ShortStack allocation{};
  ShortStack release{};

  std::byte* end() const { return begin + capacity; }
  std::size_t gap() const { return gap_around(capacity); }
  bool has_tail() const { return block + size > end(); }
};

SpinLock arena_lock;
std::byte* arena = nullptr;
std::size_t arena_used = 0;
std::array<Slot, 2048> slot_table;
std::atomic<std::size_t> slot_count{0};

HeapLayout heap_layout = HeapLayout::ordinary;
bool omits_stacks = false;
bool may_close_tails = false;
unsigned blocks_left = 0;
int traps_left = 0;
std::array<std::uint8_t, 251> blocks_by_size{};

std::span<Slot> used_slots()
{
  return {slot_table.data(), slot_count};
}

void set_access(std::byte* begin, std::size_t size, bool is_open)
{
  mprotect(begin, size, is_open ? PROT_READ | PROT_WRITE : PROT_NONE);
}

void set_tail(Slot& slot, bool is_closed)
{
  is_closed = is_closed && may_close_tails && __libc_single_threaded != 0 && traps_left > 0 && !slot.is_tail_busy;
  if (slot.state == Slot::State::live && slot.has_tail() &&
      std::exchange(slot.is_tail_closed, is_closed) != is_closed) {
    set_access(slot.end(), page_size(), !is_closed);
    traps_left -= is_closed ? 1 : 0;
  }
}

Slot* slot_around(std::uintptr_t address)
{
  const std::span<Slot> slots = used_slots();
  const auto slot = std::partition_point(slots.begin(), slots.end(), [&](const Slot& known) {
    return reinterpret_cast<std::uintptr_t>(known.end()) + known.gap() <= address;
  });
  return slot != slots.end() && address >= reinterpret_cast<std::uintptr_t>(slot->begin) - slot->gap() ? &*slot
                                                                                                       : nullptr;
}

ShortStack short_stack()
{
  ShortStack frames{};
  if (!omits_stacks) {
    Backtrace backtrace;
    backtrace.capture();
    std::copy_n(backtrace.frames().begin(), std::min(frames.size(), backtrace.frames().size()), frames.begin());
  }
  return frames;
}

void record_fault(const Slot& slot, const seen::HeapFault& fault, const Backtrace& backtrace)
{
  record(fault, {}, backtrace);
  record(seen::HeapEvent{false}, {}, Backtrace{slot.allocation});
  if (slot.state != Slot::State::live) {
    record(seen::HeapEvent{true}, {}, Backtrace{slot.release});
  }
}

/// Makes them zeros. MADV_DONTNEED would do, but an emulator may ignore that.
void renew_pages(std::byte* begin, std::size_t size)
{
  if (mmap(begin, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0) ==
      MAP_FAILED) {
    give_up("cannot renew a block of the heap");
  }
  ask_for_huge_pages(begin, size);
}

/// Spare pages are in memory already. Null if there is no room.
Slot* take_slot(std::size_t capacity, bool& is_fresh)
{
  for (Slot& slot : used_slots()) {
    if (slot.state == Slot::State::spare && slot.capacity == capacity) {
      return &slot;
    }
  }
  if (arena == nullptr) {
    void* const area = mmap(nullptr, arena_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    arena = area != MAP_FAILED ? static_cast<std::byte*>(area) : nullptr;
  }
  const std::size_t gap = gap_around(capacity);
  if (arena == nullptr || slot_count == slot_table.size() ||
      capacity + 2 * (gap + huge_page) > arena_size - arena_used) {
    return nullptr;
  }
  std::byte* begin = arena + arena_used + gap;
  if (capacity > worth_a_huge_page) {
    begin = at_huge_page(begin);
    back_with_huge_pages(begin, capacity);
  }
  arena_used = static_cast<std::size_t>(begin - arena) + capacity + gap;
  slot_table[slot_count] = {begin, capacity};
  is_fresh = true;
  return &slot_table[slot_count++];
}

void close_tail_again(void* slot)
{
  set_tail(*static_cast<Slot*>(slot), true);
}

void let_through(Slot& slot)
{
  slot.traps = std::exchange(slot.trap_call, calls_so_far()) == calls_so_far() ? slot.traps + 1 : 1;
  slot.is_tail_busy = slot.traps >= traps_per_call;
  set_tail(slot, false);
  after_next_instruction(close_tail_again, &slot);
}

} // namespace

void choose_heap(HeapLayout layout, bool is_brief)
{
  const std::lock_guard lock{arena_lock};
  for (Slot& slot : used_slots()) {
    slot.is_tail_busy = true;
    set_tail(slot, false);
    slot.state = slot.state == Slot::State::freed && !slot.is_breached ? Slot::State::spare : slot.state;
  }
  heap_layout = layout;
  omits_stacks = is_brief;
  may_close_tails = true;
  blocks_left = blocks_per_script;
  traps_left = is_brief ? 48 : 4000;
  blocks_by_size = {};
}

void* allocate_guarded(std::size_t size, std::size_t alignment, bool needs_zeros)
{
  alignment = std::max(alignment, alignof(std::max_align_t));
  if (heap_layout == HeapLayout::ordinary || size == 0 || size > largest_block || alignment > page_size() ||
      !std::has_single_bit(alignment) ||
      (current_call() == Call::none || current_call() == Call::load || current_call() == Call::unload)) {
    return nullptr;
  }
  const ShortStack stack = short_stack();
  const std::lock_guard lock{arena_lock};
  std::uint8_t& count = blocks_by_size[size % blocks_by_size.size()];
  const std::size_t body = heap_layout == HeapLayout::guarded_end ? size - size % alignment : size;
  const std::size_t capacity = rounded_up(body, page_size());
  bool is_fresh = false;
  Slot* const slot = blocks_left > 0 && count < blocks_of_one_size ? take_slot(capacity, is_fresh) : nullptr;
  if (slot == nullptr) {
    return nullptr;
  }
  --blocks_left;
  ++count;
  *slot = {.begin = slot->begin,
           .capacity = capacity,
           .block = heap_layout == HeapLayout::guarded_end ? slot->end() - body : slot->begin,
           .size = size,
           .allocation = stack};
  set_access(slot->begin, capacity + (slot->has_tail() ? page_size() : 0), true);
  if (!is_fresh && size > largest_to_clear) {
    renew_pages(slot->begin, rounded_up(static_cast<std::size_t>(slot->block + size - slot->begin), page_size()));
  } else if (!is_fresh && needs_zeros) {
    std::memset(slot->block, 0, size);
  }
  fill_with_junk(slot->block, 0, needs_zeros ? 0 : size);
  set_tail(*slot, true);
  return slot->block;
}

bool is_guarded(const void* block)
{
  return arena != nullptr &&
         reinterpret_cast<std::uintptr_t>(block) - reinterpret_cast<std::uintptr_t>(arena) < arena_size;
}

std::size_t guarded_size(const void* block)
{
  const Slot* slot = slot_around(reinterpret_cast<std::uintptr_t>(block));
  return slot != nullptr && slot->block == block && slot->state == Slot::State::live ? slot->size : 0;
}

void release_guarded(void* block)
{
  const ShortStack stack = short_stack();
  const std::lock_guard lock{arena_lock};
  Slot* const slot = slot_around(reinterpret_cast<std::uintptr_t>(block));
  if (slot != nullptr && (slot->block != block || slot->state != Slot::State::live)) {
    Backtrace backtrace;
    backtrace.capture();
    record_fault(*slot, {slot->block == block ? Fault::freed_twice : Fault::not_a_block, Access::unknown, slot->size},
                 backtrace);
  } else if (slot != nullptr) {
    slot->release = stack;
    slot->state = Slot::State::freed;
    set_access(slot->begin, slot->capacity + page_size(), false);
  }
}

void open_block_tails()
{
  if (std::exchange(may_close_tails, false)) {
    for (Slot& slot : used_slots()) {
      set_tail(slot, false);
    }
  }
}

void watch_block_tails()
{
  if (!std::exchange(may_close_tails, true)) {
    for (Slot& slot : used_slots()) {
      set_tail(slot, true);
    }
  }
}

void never_close_block_tails()
{
  traps_left = 0;
}

bool take_heap_fault(std::uintptr_t address, ucontext_t& context)
{
  Slot* const slot = slot_around(address);
  if (slot == nullptr) {
    return false;
  }
  const auto first = reinterpret_cast<std::uintptr_t>(slot->block);
  const bool is_on_tail_page = slot->state == Slot::State::live && slot->has_tail() &&
                               address - reinterpret_cast<std::uintptr_t>(slot->end()) < page_size();
  // The C library reads strings in wide steps, which never leave the page.
  if (is_on_tail_page && (address < first + slot->size ||
                          (access_of(context) != Access::write && is_in_c_library(program_counter(context))))) {
    let_through(*slot);
    return true;
  }

  if (!std::exchange(slot->is_breached, true)) {
    Backtrace backtrace;
    backtrace.capture(&context);
    const Fault kind = slot->state != Slot::State::live ? Fault::after_free
                                                        : (address < first ? Fault::before_block : Fault::after_block);
    record_fault(*slot,
                 {kind, access_of(context), slot->size,
                  kind == Fault::after_block ? address - first - slot->size
                                             : (address < first ? first - address : address - first)},
                 backtrace);
  }
  // Going on shows the faults behind this one. The last page on each side stays shut, and ends an overrun that has no
  // end.
  std::byte* const open_begin = slot->begin - slot->gap() + page_size();
  const std::size_t open_size = slot->capacity + 2 * (slot->gap() - page_size());
  slot->is_tail_busy = true;
  slot->is_tail_closed = false;
  set_access(open_begin, open_size, true);
  return address - reinterpret_cast<std::uintptr_t>(open_begin) < open_size;
}

bool peek_at_guarded_heap(std::uintptr_t address, void* copy, std::size_t size)
{
  Slot* const slot = slot_around(address);
  if (slot == nullptr) {
    return false;
  }
  std::memset(copy, 0, size);
  if (const std::uintptr_t offset = address - reinterpret_cast<std::uintptr_t>(slot->block);
      slot->state == Slot::State::live && offset < slot->size) {
    const bool opens_tail = slot->is_tail_closed && slot->block + offset + size > slot->end();
    if (opens_tail) {
      set_tail(*slot, false);
    }
    std::memcpy(copy, slot->block + offset, std::min(size, slot->size - offset));
    if (opens_tail) {
      set_tail(*slot, true);
    }
  }
  return true;
}

} // namespace lv2check::runner
