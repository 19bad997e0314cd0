#pragma once

#include <ucontext.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace lv2check::runner {

// For reading the instructions of both ARM processors.

template<class Value>
Value value_at(std::uintptr_t address)
{
  Value value{};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): registers are integers
  std::memcpy(&value, reinterpret_cast<const void*>(address), sizeof value);
  return value;
}

struct Instruction {
  std::uint32_t bits = 0; ///< As the manuals print them: of two Thumb halfwords, the first is the high one.
  std::size_t size = 4;

  bool matches(std::uint32_t mask, std::uint32_t pattern) const { return (bits & mask) == pattern; }
  std::uint32_t field(unsigned lowest, unsigned width) const { return bits >> lowest & ((1U << width) - 1); }
  bool has_bit(unsigned number) const { return field(number, 1) != 0; }
};

inline Instruction instruction_at(std::uintptr_t address, bool is_thumb = false)
{
  if (!is_thumb) {
    return {value_at<std::uint32_t>(address)};
  }
  constexpr std::uint32_t least_first_half = 0xE800;
  const std::uint32_t first = value_at<std::uint16_t>(address);
  return first < least_first_half ? Instruction{first, 2}
                                  : Instruction{first << 16U | value_at<std::uint16_t>(address + 2)};
}

/// How to run the interrupted instruction at another address.
struct Relocation {
  std::size_t size = 0;   ///< 0 if what it does depends on where it is.
  std::uint32_t trap = 0; ///< The instruction to put behind it.
};

Relocation relocation_of(const ucontext_t& context);

#if defined(__arm__)
inline bool is_in_thumb_state(const ucontext_t& context)
{
  return (context.uc_mcontext.arm_cpsr & 0x20U) != 0;
}
#endif

} // namespace lv2check::runner
