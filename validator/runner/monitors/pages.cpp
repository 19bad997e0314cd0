#include "validator/runner/monitors/pages.hpp"

#include "validator/runner/playing/library.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

// The C library's own, which neither counts the block nor fills it.
extern "C" void* __libc_malloc(std::size_t size);

namespace lv2check::runner {

std::size_t page_size()
{
  static const auto size = static_cast<std::size_t>(getpagesize());
  return size;
}

void ask_for_huge_pages(void* block, std::size_t size)
{
  auto* const begin = static_cast<std::byte*>(block);
  if (const auto slack = static_cast<std::size_t>(at_huge_page(begin) - begin); size >= slack + huge_page) {
    madvise(begin + slack, size - slack, MADV_HUGEPAGE);
  }
}

void back_with_huge_pages(std::byte* begin, std::size_t size)
{
  const std::size_t whole = rounded_up(size, huge_page);
  ask_for_huge_pages(begin, whole);
  // The last one has to be there before it is cut to size.
  if (whole - size < huge_page - worth_a_huge_page && mprotect(begin, whole, PROT_READ | PROT_WRITE) == 0) {
    *static_cast<volatile std::byte*>(begin + size - 1) = {};
    mprotect(begin, whole, PROT_NONE);
    madvise(begin + size, whole - size, MADV_DONTNEED);
  }
}

void start_on_fresh_heap()
{
  // Any host gets to these limits once it has freed a large block. Below them, freed memory is used again.
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  // A thread's own arena would grow by small pages.
  mallopt(M_ARENA_MAX, 1);
  constexpr std::size_t least_top = 256;
  if (const std::size_t top = mallinfo2().keepcost; top > least_top) {
    [[maybe_unused]] static void* volatile const rest_of_the_top = __libc_malloc(top - least_top);
  }
}

void ask_for_huge_shadow()
{
  using GetMapping = void (*)(std::size_t * scale, std::size_t * offset);
  // New mappings lie just below the latest one.
  constexpr std::size_t reach = std::size_t{1} << 30U;
  const auto get_mapping = find_function<GetMapping>(RTLD_DEFAULT, "__asan_get_shadow_mapping");
  void* const latest = mmap(nullptr, huge_page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (const auto top = reinterpret_cast<std::uintptr_t>(latest); get_mapping != nullptr && top > reach) {
    std::size_t scale = 0;
    std::size_t offset = 0;
    get_mapping(&scale, &offset);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the sanitizer's own arithmetic
    ask_for_huge_pages(reinterpret_cast<void*>(((top - reach) >> scale) + offset), reach >> scale);
  }
  munmap(latest, huge_page);
}

} // namespace lv2check::runner
