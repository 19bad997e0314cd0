// The C library's functions that copy and fill. Their ranges are known, so even one byte too many is seen, wherever it
// lies. The runner for sanitizers and valgrind, which have their own, is built without this file.

#include "validator/runner/heap/guarded_heap.hpp"
#include "validator/runner/heap/slots.hpp"

#include <dlfcn.h>

#include <cstddef>
#include <cstdlib>

namespace lv2check::runner {
namespace {

using Copy = void* (*)(void*, const void*, std::size_t);

void* find_and_move(void* target, const void* source, std::size_t size);

/// It serves as memcpy too.
Copy original_memmove = find_and_move;

void* find_and_move(void* target, const void* source, std::size_t size)
{
  original_memmove = reinterpret_cast<Copy>(dlsym(RTLD_NEXT, "memmove"));
  return original_memmove(target, source, size);
}

using Fill = void* (*)(void*, int, std::size_t);

void* find_and_fill(void* target, int value, std::size_t size);

Fill original_memset = find_and_fill;

void* find_and_fill(void* target, int value, std::size_t size)
{
  original_memset = reinterpret_cast<Fill>(dlsym(RTLD_NEXT, "memset"));
  return original_memset(target, value, size);
}

} // namespace

void* checked_move(void* target, const void* source, std::size_t size) asm("memmove");
void* checked_move(void* target, const void* source, std::size_t size)
{
  if (is_in_arena(source)) {
    check_heap_range(source, size, Access::read);
  }
  if (is_in_arena(target)) {
    check_heap_range(target, size, Access::write);
  }
  return original_memmove(target, source, size);
}

[[gnu::alias("memmove")]] void* checked_copy(void*, const void*, std::size_t) asm("memcpy");

void* checked_fill(void* target, int value, std::size_t size) asm("memset");
void* checked_fill(void* target, int value, std::size_t size)
{
  if (is_in_arena(target)) {
    check_heap_range(target, size, Access::write);
  }
  return original_memset(target, value, size);
}

// What _FORTIFY_SOURCE turns those into. With too little room, the C library's own ends the process.
extern "C" [[noreturn]] void __chk_fail();

void* fortified_move(void* target, const void* source, std::size_t size, std::size_t room) asm("__memmove_chk");
void* fortified_move(void* target, const void* source, std::size_t size, std::size_t room)
{
  if (size > room) {
    __chk_fail();
  }
  return checked_move(target, source, size);
}

[[gnu::alias("__memmove_chk")]] void* fortified_copy(void*, const void*, std::size_t, std::size_t) asm("__memcpy_chk");

void* fortified_fill(void* target, int value, std::size_t size, std::size_t room) asm("__memset_chk");
void* fortified_fill(void* target, int value, std::size_t size, std::size_t room)
{
  if (size > room) {
    __chk_fail();
  }
  return checked_fill(target, value, size);
}

} // namespace lv2check::runner
