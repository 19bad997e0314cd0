#pragma once

#include <cstddef>

namespace lv2check::runner {

/// Whole pages between two that fault, so that a plugin that runs off a port buffer cannot reach the runner's data.
class GuardedMemory {
public:
  explicit GuardedMemory(std::size_t size);
  GuardedMemory(const GuardedMemory&) = delete;
  GuardedMemory& operator=(const GuardedMemory&) = delete;
  ~GuardedMemory();

  std::byte* begin() const { return begin_; }
  std::byte* end() const { return begin_ + size_; }

private:
  std::byte* begin_ = nullptr;
  std::size_t size_ = 0;
};

} // namespace lv2check::runner
