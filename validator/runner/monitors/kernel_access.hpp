#pragma once

namespace lv2check::runner {

/// While one lives, the kernel can reach all of the plugin's memory. It fails where a monitor has closed a page.
///
/// For any thread, and for the handler of system calls.
class KernelAccess {
public:
  KernelAccess();
  KernelAccess(const KernelAccess&) = delete;
  KernelAccess& operator=(const KernelAccess&) = delete;
  ~KernelAccess();
};

} // namespace lv2check::runner
