#include "validator/runner/heap/tails.hpp"

#include "validator/runner/monitors/pages.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/processors/single_step.hpp"

#include <sys/mman.h>
#include <sys/single_threaded.h>

#include <algorithm>
#include <atomic>
#include <utility>

namespace lv2check::runner {
namespace {

/// A tail that one call keeps touching is a field in constant use.
constexpr std::uint8_t traps_per_call = 4;
/// Even a block that is known to be overrun is not followed for ever.
constexpr std::int64_t traps_for_watched_blocks = 20000;

std::array<Slot*, 2 * budget::block_tails.amount * budget::exact_factor> tailed_slots{};
std::size_t tailed_count = 0;
std::size_t most_tails = 0;
std::atomic<std::int64_t> traps_left{0};
std::atomic<std::int64_t> watched_traps_left{0};
std::atomic<bool> are_tails_closed{false};
bool is_exact = false;
std::uint64_t odd_blocks = 0;
std::atomic<std::uint64_t> blocks_not_watched{0};

std::span<Slot*> slots_with_tails()
{
  return std::span{tailed_slots}.first(tailed_count);
}

bool has_live_tail(const Slot& slot)
{
  return slot.state == Slot::State::live && slot.has_tail() && slot.breach == Slot::Breach::none;
}

void stop_watching(Slot& slot)
{
  blocks_not_watched += std::exchange(slot.is_tail_busy, true) ? 0 : 1;
}

void close_tail(Slot& slot)
{
  if (!are_tails_closed || !has_live_tail(slot) || slot.is_tail_busy || !slot.is_tail_page_open) {
    return;
  }
  const std::int64_t left = slot.is_watched ? watched_traps_left-- : traps_left--;
  if (left <= 0 || !set_tail_page(slot, false)) {
    stop_watching(slot);
  }
}

} // namespace

void begin_watching_tails(std::uint64_t traps)
{
  tailed_count = 0;
  most_tails = static_cast<std::size_t>(traps);
  is_exact = traps > budget::block_tails.amount;
  // Closing each for the first time is paid for too.
  traps_left = static_cast<std::int64_t>(2 * traps);
  watched_traps_left = traps_for_watched_blocks;
  are_tails_closed = can_trap_system_calls();
  odd_blocks = blocks_not_watched = 0;
}

void end_watching_tails()
{
  open_block_tails();
  // The exact scripts make up for the others.
  if (is_exact) {
    record_limit(budget::block_tails, odd_blocks - std::min<std::uint64_t>(odd_blocks, blocks_not_watched), odd_blocks);
  }
}

bool wants_tail(bool is_watched)
{
  const bool gets_one = is_main_thread() && tailed_count < (is_watched ? tailed_slots.size() : most_tails);
  ++odd_blocks;
  blocks_not_watched += gets_one ? 0 : 1;
  return gets_one;
}

void watch_tail(Slot& slot)
{
  tailed_slots[tailed_count] = &slot;
  ++tailed_count;
  close_tail(slot);
}

bool set_tail_page(Slot& slot, bool is_open)
{
  const bool is_set = set_access(slot.end(), page_size(), is_open ? PROT_READ | PROT_WRITE : PROT_NONE);
  slot.is_tail_page_open = is_set ? is_open : slot.is_tail_page_open;
  return is_set;
}

void let_through(Slot& slot, bool is_c_library)
{
  const bool is_same_call = std::exchange(slot.trap_call, calls_so_far()) == calls_so_far();
  slot.traps = is_same_call ? static_cast<std::uint8_t>(slot.traps + 1) : 1;
  // A thread touches a word before it has the kernel wait on it, and that must not find the page closed.
  const bool may_be_waited_on = !is_main_thread() || (is_c_library && __libc_single_threaded == 0);
  if (!is_main_thread() || (slot.traps >= traps_per_call && !slot.is_watched)) {
    stop_watching(slot);
  }
  if (!set_tail_page(slot, true)) {
    give_up("cannot open the end of a heap block");
  }
  if (!may_be_waited_on && !slot.is_tail_busy) {
    after_next_instruction([](void* same) { close_tail(*static_cast<Slot*>(same)); }, &slot);
  }
}

void open_block_tails()
{
  if (!are_tails_closed.exchange(false)) {
    return;
  }
  for (Slot* slot : slots_with_tails()) {
    if (has_live_tail(*slot) && !slot->is_tail_page_open) {
      set_tail_page(*slot, true);
    }
  }
}

void close_block_tails()
{
  are_tails_closed = true;
  for (Slot* slot : slots_with_tails()) {
    close_tail(*slot);
  }
}

void give_up_block_tails()
{
  traps_left = watched_traps_left = 0;
  open_block_tails();
}

} // namespace lv2check::runner
