#pragma once

namespace lv2check::runner {

/// Has LeakSanitizer look for leaks, if it is there. Returns whether it found any.
bool check_leaks();

/// What this thread allocates while one of these lives is never taken for a leak.
class LeakExemption {
public:
  LeakExemption();
  LeakExemption(const LeakExemption&) = delete;
  LeakExemption& operator=(const LeakExemption&) = delete;
  ~LeakExemption();
};

} // namespace lv2check::runner
