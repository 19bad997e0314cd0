// These take the place of the C library's heap functions in the whole process. Operators new and delete end up here.

#include "validator/runner/realtime_monitor.hpp"

#include <cerrno>
#include <cstddef>

namespace {

void note(const char* function)
{
  lv2check::runner::note_if_realtime(lv2check::seen::HeapCall{}, function);
}

} // namespace

extern "C" {

// glibc's names for its own allocator.
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void* __libc_valloc(std::size_t size);
void* __libc_pvalloc(std::size_t size);
void __libc_free(void* block);

void* malloc(std::size_t size) noexcept
{
  note("malloc");
  return __libc_malloc(size);
}

void* calloc(std::size_t count, std::size_t size) noexcept
{
  note("calloc");
  return __libc_calloc(count, size);
}

void* realloc(void* block, std::size_t size) noexcept
{
  note("realloc");
  return __libc_realloc(block, size);
}

void* reallocarray(void* block, std::size_t count, std::size_t size) noexcept
{
  note("reallocarray");
  std::size_t total = 0;
  if (__builtin_mul_overflow(count, size, &total)) {
    errno = ENOMEM;
    return nullptr;
  }
  return __libc_realloc(block, total);
}

void* memalign(std::size_t alignment, std::size_t size) noexcept
{
  note("memalign");
  return __libc_memalign(alignment, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept
{
  note("aligned_alloc");
  return __libc_memalign(alignment, size);
}

int posix_memalign(void** result, std::size_t alignment, std::size_t size) noexcept
{
  note("posix_memalign");
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) {
    return EINVAL;
  }
  void* block = __libc_memalign(alignment, size);
  if (block == nullptr) {
    return ENOMEM;
  }
  *result = block;
  return 0;
}

void* valloc(std::size_t size) noexcept
{
  note("valloc");
  return __libc_valloc(size);
}

void* pvalloc(std::size_t size) noexcept
{
  note("pvalloc");
  return __libc_pvalloc(size);
}

void free(void* block) noexcept
{
  // Freeing NULL touches no heap.
  if (block != nullptr) {
    note("free");
    __libc_free(block);
  }
}

} // extern "C"
