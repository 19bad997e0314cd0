#pragma once

#include <cstddef>
#include <cstdint>

// How much memory a process with a UI holds, and who keeps it. The guarded heap would be too slow for a toolkit.
namespace lv2check::runner {

/// On the heap, and in private mappings beside it.
std::uint64_t bytes_in_use();

/// Whether the blocks that are allocated from now on are listed with their stacks, until they are freed.
void list_new_blocks(bool lists);

/// For the heap's functions, on any thread.
void note_new_block(void* block, std::size_t size);
void note_freed_block(void* block);

/// Records the stack that has allocated the most of what is still listed, and ends the listing.
void record_largest_hoard();

} // namespace lv2check::runner
