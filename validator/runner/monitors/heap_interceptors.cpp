// These take the place of the C library's heap functions in the whole process. Operators new and delete end up here.
// The runner for sanitizers and valgrind, which have heap functions of their own, is built without this file.

#include "validator/runner/monitors/realtime_monitor.hpp"

#include <cerrno>
#include <cstddef>

// glibc's names for its own allocator.
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void* __libc_valloc(std::size_t size);
void* __libc_pvalloc(std::size_t size);
void __libc_free(void* block);
std::size_t malloc_usable_size(void* block) noexcept;
}

namespace {

using lv2check::runner::Interception;
using lv2check::seen::HeapCall;

/// The junk covers the allocator's slack too, since realloc can later hand that out without moving the block.
void* with_junk(void* block, std::size_t kept = 0)
{
  lv2check::runner::fill_with_junk(block, kept, malloc_usable_size(block));
  return block;
}

void* resize(void* block, std::size_t size)
{
  const std::size_t old_size = malloc_usable_size(block);
  return with_junk(__libc_realloc(block, size), old_size);
}

} // namespace

extern "C" {

void* malloc(std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "malloc"};
  return interception.allocated(with_junk(__libc_malloc(size)));
}

void* calloc(std::size_t count, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "calloc"};
  return interception.allocated(__libc_calloc(count, size));
}

void* realloc(void* block, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "realloc"};
  return interception.allocated(resize(block, size));
}

void* reallocarray(void* block, std::size_t count, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "reallocarray"};
  std::size_t total = 0;
  if (__builtin_mul_overflow(count, size, &total)) {
    errno = ENOMEM;
    return nullptr;
  }
  return interception.allocated(resize(block, total));
}

void* memalign(std::size_t alignment, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "memalign"};
  return interception.allocated(with_junk(__libc_memalign(alignment, size)));
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "aligned_alloc"};
  return interception.allocated(with_junk(__libc_memalign(alignment, size)));
}

int posix_memalign(void** result, std::size_t alignment, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "posix_memalign"};
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) {
    return EINVAL;
  }
  void* block = interception.allocated(with_junk(__libc_memalign(alignment, size)));
  if (block == nullptr) {
    return ENOMEM;
  }
  *result = block;
  return 0;
}

void* valloc(std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "valloc"};
  return interception.allocated(with_junk(__libc_valloc(size)));
}

void* pvalloc(std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "pvalloc"};
  return interception.allocated(with_junk(__libc_pvalloc(size)));
}

void free(void* block) noexcept
{
  // Freeing NULL touches no heap.
  if (block != nullptr) {
    lv2check::runner::note_release(block);
    const lv2check::runner::HostWork host_work;
    __libc_free(block);
  }
}

} // extern "C"
