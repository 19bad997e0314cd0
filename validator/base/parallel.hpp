#pragma once

#include <cstddef>
#include <functional>

namespace lv2check {

/// Calls `task` with each index below `count`, on up to `jobs` threads. The first exception stops it and is rethrown.
void parallel_for(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& task);

/// The cores that this process may use.
unsigned available_cores();

} // namespace lv2check
