#pragma once

#include <cstddef>
#include <cstdint>

namespace lv2check::runner {

// A page fault can cost as much as a whole script, and a huge page only about ten of them. So wherever much memory is
// about to be touched, the runner asks for huge pages. A system that has none ignores that.

inline constexpr std::size_t huge_page = 2U << 20U;

inline constexpr std::size_t worth_a_huge_page = 64U << 10U;

std::size_t page_size();

inline std::size_t rounded_up(std::size_t size, std::size_t unit)
{
  return (size + unit - 1) / unit * unit;
}

inline std::byte* at_huge_page(std::byte* address)
{
  return address + -reinterpret_cast<std::uintptr_t>(address) % huge_page;
}

/// For the whole ones that lie in a block.
void ask_for_huge_pages(void* block, std::size_t size);

/// Does the same for a closed area that starts at a huge page, and has room for its size to be rounded up.
void back_with_huge_pages(std::byte* begin, std::size_t size);

/// For a new player. It leaves the heap that it shares with the runner, where each page would have to be copied.
void start_on_fresh_heap();

/// For AddressSanitizer's record of the large blocks.
void ask_for_huge_shadow();

} // namespace lv2check::runner
