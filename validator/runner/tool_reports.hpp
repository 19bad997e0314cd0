#pragma once

#include <sys/types.h>

namespace lv2check::runner {

/// Moves what a sanitizer or valgrind wrote about an ended player from its file into the journal.
void collect_tool_report(pid_t player);

} // namespace lv2check::runner
