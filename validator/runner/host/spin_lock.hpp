#pragma once

#include <sched.h>

#include <atomic>

namespace lv2check::runner {

/// For the allocators. A mutex would go through the interceptors, which are set up later than the first allocation.
class SpinLock {
public:
  void lock()
  {
    while (flag_.test_and_set(std::memory_order_acquire)) {
      sched_yield();
    }
  }

  void unlock() { flag_.clear(std::memory_order_release); }

private:
  std::atomic_flag flag_;
};

} // namespace lv2check::runner
