#pragma once

#include "validator/protocol/script.hpp"

#include <ucontext.h>

#include <cstddef>
#include <cstdint>

namespace lv2check::runner {

// A heap whose blocks lie against pages that fault, so that a stray access is caught as it is made.

/// For each script. `is_brief` is for the search, which needs no stacks and can afford fewer traps.
void choose_heap(HeapLayout layout, bool is_brief);

/// Null if this block is better left to the C library.
void* allocate_guarded(std::size_t size, std::size_t alignment, bool needs_zeros);
bool is_guarded(const void* block);
std::size_t guarded_size(const void* block);
void release_guarded(void* block);

/// The kernel cannot wait at a fault as the plugin does, so the blocks' last bytes are opened before it may be given
/// one.
void open_block_tails();
/// Closes them again, when a new run of blocks begins.
void watch_block_tails();
/// For a script that has no handler to let an access to them through.
void never_close_block_tails();

/// For a fault. Returns whether it was at a block of this heap, and the plugin can go on.
bool take_heap_fault(std::uintptr_t address, ucontext_t& context);

/// Reads memory of this heap without a fault. What is not the plugin's reads as zeros. False for any other address.
bool peek_at_guarded_heap(std::uintptr_t address, void* copy, std::size_t size);

} // namespace lv2check::runner
