#pragma once

#include "validator/runner/heap/slots.hpp"

#include <cstdint>

// The pages that hold the last bytes of blocks of an odd size. These take no lock, and are safe in a signal handler.
namespace lv2check::runner {

/// For each script, with the number of traps that it may spend.
void begin_watching_tails(std::uint64_t traps);
/// Opens those that are left, and records how many were not watched all along.
void end_watching_tails();

/// Whether a block that is being allocated gets a tail. If so, `watch_tail` has to follow.
bool wants_tail(bool is_watched);
void watch_tail(Slot& slot);

/// Returns false if the system refuses.
bool set_tail_page(Slot& slot, bool is_open);

/// For a fault on a tail page: lets the one instruction through.
void let_through(Slot& slot, bool is_c_library);

/// The kernel cannot wait at a fault as the plugin does, so the tails are opened before it may be given one.
void open_block_tails();
void close_block_tails();

/// For the rest of a script in which they cannot be opened in time, or which has no handler for their faults.
void give_up_block_tails();

} // namespace lv2check::runner
