#pragma once

#include <sys/types.h>

#include <vector>

namespace lv2check {

/// Those that have not been reaped, so that no id can belong to another process.
std::vector<pid_t> child_processes();

} // namespace lv2check
