// These take the place of the C library's heap functions in the whole process. Operators new and delete end up here.
// The runner for sanitizers and valgrind, which have heap functions of their own, is built without this file.

#include "validator/runner/heap/guarded_heap.hpp"
#include "validator/runner/heap/hoards.hpp"
#include "validator/runner/monitors/effort.hpp"
#include "validator/runner/monitors/pages.hpp"
#include "validator/runner/monitors/realtime_monitor.hpp"

#include <dlfcn.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>

// glibc's names for its own allocator.
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* __libc_pvalloc(std::size_t size);
void __libc_free(void* block);
}

namespace {

using lv2check::seen::HeapCall;

using namespace lv2check::runner;

/// For a block of the C library's. Its malloc_usable_size is replaced below.
std::size_t ordinary_size(void* block)
{
  static const auto original = reinterpret_cast<std::size_t (*)(void*)>(dlsym(RTLD_NEXT, "malloc_usable_size"));
  return original(block);
}

/// The junk covers the allocator's slack too, since realloc can later hand that out without moving the block.
void* with_junk(void* block, std::size_t kept = 0)
{
  fill_with_junk(block, kept, ordinary_size(block));
  return block;
}

/// `alignment` is 0 for malloc's own.
void* allocate(const Caller& caller, std::size_t size, std::size_t alignment = 0, bool needs_zeros = false)
{
  ++effort.allocations;
  effort.heap_bytes += size;
  if (void* block = allocate_guarded(size, alignment, needs_zeros, caller)) {
    return block;
  }
  void* const block = needs_zeros ? __libc_calloc(1, size)
                                  : with_junk(alignment != 0 ? __libc_memalign(alignment, size) : __libc_malloc(size));
  note_new_block(block, size);
  return block;
}

void* resize(const Caller& caller, void* block, std::size_t size)
{
  if (block == nullptr) {
    return allocate(caller, size);
  }
  if (!is_guarded(block)) {
    const std::size_t old_size = ordinary_size(block);
    note_freed_block(block);
    void* const resized = with_junk(__libc_realloc(block, size), old_size);
    note_new_block(resized, size);
    return resized;
  }
  void* const moved = size != 0 ? allocate(caller, size) : nullptr;
  if (moved != nullptr) {
    __builtin_memcpy(moved, block, size < guarded_size(block) ? size : guarded_size(block));
  }
  if (moved != nullptr || size == 0) {
    release_guarded(block);
  }
  return moved;
}

/// An overflow gives a size that no allocator can serve.
std::size_t total_size(std::size_t count, std::size_t size)
{
  std::size_t total = 0;
  return __builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total;
}

} // namespace

extern "C" {

void* malloc(std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "malloc"};
  return interception.allocated(allocate(LV2CHECK_CALLER, size));
}

void* calloc(std::size_t count, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "calloc"};
  return interception.allocated(allocate(LV2CHECK_CALLER, total_size(count, size), 0, true));
}

void* realloc(void* block, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "realloc"};
  return interception.allocated(resize(LV2CHECK_CALLER, block, size));
}

void* reallocarray(void* block, std::size_t count, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "reallocarray"};
  return interception.allocated(resize(LV2CHECK_CALLER, block, total_size(count, size)));
}

void* memalign(std::size_t alignment, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "memalign"};
  return interception.allocated(allocate(LV2CHECK_CALLER, size, alignment));
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "aligned_alloc"};
  return interception.allocated(allocate(LV2CHECK_CALLER, size, alignment));
}

int posix_memalign(void** result, std::size_t alignment, std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "posix_memalign"};
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) {
    return EINVAL;
  }
  void* block = interception.allocated(allocate(LV2CHECK_CALLER, size, alignment));
  if (block == nullptr) {
    return ENOMEM;
  }
  *result = block;
  return 0;
}

void* valloc(std::size_t size) noexcept
{
  const Interception interception{HeapCall{}, "valloc"};
  return interception.allocated(allocate(LV2CHECK_CALLER, size, page_size()));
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
    note_release(block);
    const HostWork host_work;
    if (is_guarded(block)) {
      release_guarded(block);
    } else {
      note_freed_block(block);
      __libc_free(block);
    }
  }
}

std::size_t malloc_usable_size(void* block) noexcept
{
  return is_guarded(block) ? guarded_size(block) : ordinary_size(block);
}

} // extern "C"
