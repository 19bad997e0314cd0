#pragma once

#include "validator/protocol/facts.hpp"
#include "validator/runner/heap/sites.hpp"
#include "validator/runner/heap/slots.hpp"
#include "validator/runner/monitors/backtrace.hpp"

#include <cstddef>
#include <span>

// What the guarded heap tells of its blocks. `take_heap_fault` and its neighbours are defined beside these.
namespace lv2check::runner {

/// Of a stack that was kept, or else of the one return address that is known.
Backtrace backtrace_of(const ReturnAddresses* addresses, std::uintptr_t only_one = 0);

/// The bytes on each side of a block that nothing may write to.
struct Fences {
  std::span<std::byte> before;
  std::span<std::byte> after;
};

void put_up(const Fences& fences);
/// Records a write to them, and puts them up again.
void inspect(const Fences& fences, std::size_t block_size, const Site& site, const ReturnAddresses* allocation);

/// For a call of free() that makes no sense.
void record_bad_free(const Slot& slot, const void* address);

/// Shuts the gaps of a freed slot again, and drops what was written there. Returns false if the system refuses.
bool mend(Slot& slot);

} // namespace lv2check::runner
