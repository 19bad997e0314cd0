#include "validator/runner/guarded_memory.hpp"

#include "validator/runner/recorder.hpp"

#include <sys/mman.h>

namespace lv2check::runner {
namespace {

/// A multiple of every page size in use.
constexpr std::size_t guard_size = 64U << 10U;

} // namespace

GuardedMemory::GuardedMemory(std::size_t size) : size_{(size / guard_size + 1) * guard_size}
{
  void* area = mmap(nullptr, size_ + 2 * guard_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area == MAP_FAILED) {
    give_up("cannot map a port buffer");
  }
  begin_ = static_cast<std::byte*>(area) + guard_size;
  if (mprotect(begin_, size_, PROT_READ | PROT_WRITE) != 0) {
    give_up("cannot open a port buffer");
  }
}

GuardedMemory::~GuardedMemory()
{
  munmap(begin_ - guard_size, size_ + 2 * guard_size);
}

} // namespace lv2check::runner
