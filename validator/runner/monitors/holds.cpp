#include "validator/runner/monitors/holds.hpp"

#include "validator/runner/heap/guarded_heap.hpp"
#include "validator/runner/heap/slots.hpp"
#include "validator/runner/host/spin_lock.hpp"
#include "validator/runner/monitors/pages.hpp"
#include "validator/runner/monitors/plugin_threads.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/processors/processor.hpp"
#include "validator/runner/processors/single_step.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <mutex>
#include <utility>

namespace lv2check::runner {
namespace {

/// A loop does little that is new after its second round.
constexpr std::ptrdiff_t holds_at_one_place = 2;
/// A page that brings so many traps and no hold is in a loop, and stays open until all are closed again.
constexpr unsigned idle_traps_of_a_loop = 24;

struct Stage {
  Call call = Call::none;
  Holding holding = Holding::never;
  Intruder* intruder = nullptr;
  std::span<std::byte> static_data{};
  bool may_close_pages = false;
  std::int64_t traps_left = static_cast<std::int64_t>(budget::held_traps.amount);
  unsigned idle_traps = 0;
  std::array<std::uintptr_t, budget::holds.amount> places{}; ///< Where the call has been held.
  std::size_t hold_count = 0;
  std::uintptr_t stepped_place = 0;
};

Stage stage;
/// A thread of the plugin's opens all pages for its system calls, which must not interleave with closing one.
SpinLock pages_lock;
std::atomic<bool> is_any_page_closed{false};
std::atomic<bool> has_closed_pages{false};
/// A thread of the plugin's may get the signal for a fault only when the race is long over.
std::atomic<bool> has_ever_closed_pages{false};
/// True on the main thread inside the call, but not while it is held.
thread_local bool can_be_held = false;
/// Set by a system call that is not trapped, behind which there may be more.
bool must_stay_open = false;

bool is_shared(const Slot& slot)
{
  switch (stage.holding) {
  case Holding::never: return !slot.is_touched_by_run;
  case Holding::before_loaded: return slot.is_loaded && !slot.is_known_to_call;
  case Holding::after_shared: return slot.is_touched_by_run || (slot.is_loaded && !slot.is_known_to_call);
  case Holding::after_static: break;
  }
  return false;
}

void open_slot(Slot& slot)
{
  if (std::exchange(slot.is_closed_for_holds, false) && slot.state == Slot::State::live) {
    set_access(slot.begin, slot.capacity, PROT_READ | PROT_WRITE);
  }
}

bool watches_static_writes()
{
  return stage.holding >= Holding::after_shared && !stage.static_data.empty();
}

void open_pages()
{
  if (!is_any_page_closed) {
    return;
  }
  const std::lock_guard lock{pages_lock};
  is_any_page_closed = false;
  std::for_each(all_slots().begin(), all_slots().end(), open_slot);
  if (watches_static_writes()) {
    set_access(stage.static_data.data(), stage.static_data.size(), PROT_READ | PROT_WRITE);
  }
}

bool spend_traps(std::int64_t count)
{
  stage.traps_left -= count;
  if (stage.traps_left < 0) {
    record_limit(budget::held_traps);
  }
  return stage.traps_left >= 0;
}

void close_pages()
{
  const bool is_other_call_under_way = stage.intruder != nullptr && stage.intruder->is_under_way();
  if (!are_pages_watched() || is_other_call_under_way || !await_sleep_of_other_threads()) {
    return;
  }
  const std::lock_guard lock{pages_lock};
  is_any_page_closed = has_closed_pages = has_ever_closed_pages = true;
  const std::uint64_t most = stage.holding == Holding::never ? UINT64_MAX : budget::held_blocks.amount;
  std::uint64_t wanted = 0;
  for (Slot& slot : all_slots()) {
    if (slot.state == Slot::State::live && slot.breach == Slot::Breach::none && is_shared(slot) && ++wanted <= most) {
      slot.is_closed_for_holds = true;
      set_access(slot.begin, slot.capacity, PROT_NONE);
    }
  }
  if (wanted > most && stage.hold_count == 0) {
    record_limit(budget::held_blocks, most, wanted);
  }
  if (watches_static_writes()) {
    set_access(stage.static_data.data(), stage.static_data.size(), PROT_READ);
  }
  stage.idle_traps = 0;
  spend_traps(stage.holding == Holding::never ? 0 : static_cast<std::int64_t>(std::min(wanted, most)) + 1);
}

/// Returns false if the call has been held there often enough.
bool hold_at(std::uintptr_t place)
{
  const std::span earlier = std::span{stage.places}.first(stage.hold_count);
  if (std::count(earlier.begin(), earlier.end(), place) >= holds_at_one_place) {
    return false;
  }
  if (stage.hold_count == stage.places.size()) {
    record_limit(budget::holds);
    stage.may_close_pages = false;
    return false;
  }
  stage.places[stage.hold_count++] = place;
  const HostWork host_work;
  const int error_number = errno;
  can_be_held = false;
  open_pages();
  stage.intruder->intrude();
  close_pages();
  can_be_held = true;
  errno = error_number;
  return true;
}

std::byte* page_around(std::uintptr_t address)
{
  // NOLINTNEXTLINE(performance-no-int-to-ptr): it came with a signal
  return reinterpret_cast<std::byte*>(address / page_size() * page_size());
}

void finish_access(void* page)
{
  const bool is_in_a_loop = !hold_at(stage.stepped_place) && ++stage.idle_traps > idle_traps_of_a_loop;
  const std::lock_guard lock{pages_lock};
  if (!is_in_a_loop && is_any_page_closed && are_pages_watched() && spend_traps(1)) {
    const Slot* const slot = slot_around(reinterpret_cast<std::uintptr_t>(page));
    if (slot == nullptr || slot->is_closed_for_holds) {
      set_access(static_cast<std::byte*>(page), page_size(), slot == nullptr ? PROT_READ : PROT_NONE);
    }
  }
}

} // namespace

Holds::Holds(Call call, Holding holding, Intruder* intruder, std::span<std::byte> static_data, bool may_close_pages)
{
  stage = {call, holding, intruder, static_data, may_close_pages};
}

Holds::~Holds()
{
  stage.call = Call::none;
  has_closed_pages = false;
}

void begin_holding(Call call)
{
  if (call != stage.call || !is_main_thread()) {
    return;
  }
  for (Slot& slot : all_slots()) {
    slot.is_known_to_call = false;
  }
  must_stay_open = false;
  close_pages();
  can_be_held = true;
}

void end_holding()
{
  if (std::exchange(can_be_held, false)) {
    open_pages();
  }
}

bool are_pages_watched()
{
  return stage.call != Call::none && stage.may_close_pages && stage.traps_left > 0 && !must_stay_open;
}

void suspend_holds()
{
  if (can_be_held) {
    // Marking is not worth closing every block again.
    must_stay_open = must_stay_open || !are_system_calls_trapped() || stage.holding == Holding::never;
  }
  if (can_be_held || is_plugins_thread()) {
    open_pages();
  }
}

void resume_holds()
{
  if (std::exchange(can_be_held, false)) {
    close_pages();
    can_be_held = true;
  }
}

bool is_being_held()
{
  return can_be_held;
}

std::uintptr_t prepare_hold_for_release(const void* block)
{
  if (!can_be_held) {
    return 0;
  }
  Slot* const slot = slot_around(reinterpret_cast<std::uintptr_t>(block));
  if (slot != nullptr) {
    open_slot(*slot);
  }
  const bool is_felt = stage.holding == Holding::after_static ||
                       (stage.holding == Holding::after_shared && slot != nullptr && is_shared(*slot));
  if (!is_felt) {
    return 0;
  }
  return slot != nullptr ? slot->site + 1U : guarded_size(block);
}

void hold_after_release(std::uintptr_t place)
{
  if (place != 0) {
    hold_at(place);
  }
}

void hold_after_unlock(std::uintptr_t place)
{
  if (can_be_held && stage.holding >= Holding::after_shared) {
    hold_at(place);
  }
}

bool take_held_access(std::uintptr_t address, ucontext_t& context)
{
  if (!has_ever_closed_pages || address == program_counter(context)) {
    return false;
  }
  Slot* const slot = slot_around(address);
  const bool is_static =
    has_closed_pages && watches_static_writes() &&
    address - reinterpret_cast<std::uintptr_t>(stage.static_data.data()) < stage.static_data.size();
  const bool is_in_slot = slot != nullptr && slot->state == Slot::State::live &&
                          address - reinterpret_cast<std::uintptr_t>(slot->begin) < slot->capacity;
  if (!is_static && !is_in_slot) {
    return false;
  }
  if (can_be_held && stage.holding >= Holding::after_shared) {
    stage.stepped_place = program_counter(context);
    after_next_instruction(finish_access, page_around(address));
  } else if (can_be_held && is_in_slot) {
    (stage.holding == Holding::never ? slot->is_touched_by_run : slot->is_known_to_call) = true;
    open_slot(*slot);
    if (stage.holding == Holding::before_loaded) {
      hold_at(address);
    }
    // If the block has been freed meanwhile, the access faults again.
    return true;
  }
  return set_access(page_around(address), page_size(), PROT_READ | PROT_WRITE);
}

bool may_have_met_closed_page()
{
  return has_closed_pages && is_plugins_thread();
}

} // namespace lv2check::runner
