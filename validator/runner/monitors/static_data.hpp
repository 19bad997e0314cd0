#pragma once

#include <ucontext.h>

#include <cstdint>

namespace lv2check::runner {

// Finds the library's static data that two instances change with no lock. They take turns on one thread, and each
// write faults, so timing plays no part.

void watch_static_data(void* library);
void set_static_data_writer(std::uint32_t instance);

/// Around each call into the plugin.
void close_static_data();
/// Also for the rest of a call that has taken a lock, or may hand the kernel a buffer.
void open_static_data();

/// For a fault. Returns whether it was such a write, and the plugin can go on.
bool take_static_write(std::uintptr_t address, ucontext_t& context);

} // namespace lv2check::runner
