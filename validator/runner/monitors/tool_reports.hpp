#pragma once

#include <sys/types.h>

namespace lv2check::runner {

/// Valgrind reports addresses in memory, which mean nothing without these.
void watch_module_bases();

/// Records them, if they are watched and a library has been loaded since the last time.
void record_new_module_bases();

/// Moves what a sanitizer or valgrind wrote about an ended player from its file into the journal.
void collect_tool_report(pid_t player);

} // namespace lv2check::runner
