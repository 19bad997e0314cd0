#pragma once

namespace lv2check::runner {

/// Takes the place of Xlib's own error handler, which would end the process, and records each kind of error once.
///
/// With `is_exact`, Xlib waits for each request, so that the stack is that of the one which failed.
void watch_xlib_errors(bool is_exact);

} // namespace lv2check::runner
