#pragma once

#include "validator/runner/processors/arm_code.hpp"

#include <array>
#include <optional>

namespace lv2check::runner::armhf {

// The two ways from a frame to its caller's. C++ has unwind tables on this processor. C, and most of the C library,
// have none, so there the function's opening instructions are read.

constexpr std::size_t sp = 13;
constexpr std::size_t lr = 14;
constexpr std::size_t pc = 15;

/// The lowest bit of the program counter says that the code is Thumb, as in a return address.
using Registers = std::array<std::uint32_t, 16>;

/// Reads what may not be there, without a fault.
class Memory {
public:
  bool is_readable(std::uintptr_t address);
  /// 0 if it cannot be read.
  std::uint32_t word(std::uintptr_t address);
  Instruction instruction(std::uintptr_t address, bool is_thumb);

private:
  std::array<std::uintptr_t, 31> readable_pages_{};
};

std::optional<Registers> caller_by_table(const Registers& frame, Memory& memory);

/// The nearest instruction before `address`, and no further than `reach`, that pushes registers. 0 if there is none.
std::uintptr_t find_push(std::uintptr_t address, bool is_thumb, std::uintptr_t reach, Memory& memory);

/// Supposes that the frame's function begins with this push. One that calls alloca can be unwound only by its frame
/// pointer, but any other may use that register for something else.
Registers caller_by_prologue(const Registers& frame, std::uintptr_t push, bool trusts_frame_pointer, Memory& memory);

} // namespace lv2check::runner::armhf
