#pragma once

namespace lv2check::runner {

/// Between two scripts: removes the host's folders, and records it if the file system is full. Returns whether the
/// plugin's own files are within their budget.
bool tidy_scratch_folder();

/// Once no plugin is running.
void empty_scratch_folder();

} // namespace lv2check::runner
