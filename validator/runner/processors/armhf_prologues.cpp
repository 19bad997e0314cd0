// Works out the size of a frame, and what is saved in it, from the instructions that have set it up.

#include "validator/runner/processors/armhf_frames.hpp"

#include <bit>

#if defined(__arm__)

namespace lv2check::runner::armhf {
namespace {

/// A bit for each register.
std::uint32_t pushed_by(const Instruction& instruction)
{
  if (instruction.size == 2) {
    return instruction.matches(0xFE00, 0xB400) ? instruction.field(0, 8) | instruction.field(8, 1) << lr : 0;
  }
  if (instruction.matches(0xFFFFA000, 0xE92D0000)) {
    return instruction.field(0, 16);
  }
  const bool pushes_one = instruction.matches(0xFFFF0FFF, 0xF84D0D04) || instruction.matches(0xFFFF0FFF, 0xE52D0004);
  return pushes_one ? 1U << instruction.field(12, 4) : 0;
}

/// The bytes by which it moves the stack pointer down, other than for integer registers.
std::uint32_t reserved_by(const Instruction& instruction, bool is_thumb)
{
  if (instruction.size == 2) {
    return instruction.matches(0xFF80, 0xB080) ? 4 * instruction.field(0, 7) : 0;
  }
  if (instruction.matches(0xFFBF0E00, 0xED2D0A00)) { // VPUSH
    return 4 * instruction.field(0, 8);
  }
  if (!is_thumb) {
    return instruction.matches(0xFFFFF000, 0xE24DD000)
             ? std::rotr(instruction.field(0, 8), static_cast<int>(2 * instruction.field(8, 4)))
             : 0;
  }
  const std::uint32_t constant =
    instruction.field(26, 1) << 11U | instruction.field(12, 3) << 8U | instruction.field(0, 8);
  if (instruction.matches(0xFBFF8F00, 0xF1AD0D00)) { // SUB.W, whose larger constants are a rotated byte.
    return constant < 0x100 ? constant : std::rotr(0x80U | (constant & 0x7FU), static_cast<int>(constant >> 7U));
  }
  return instruction.matches(0xFBFF8F00, 0xF2AD0D00) ? constant : 0;
}

/// How far above the stack pointer it sets the frame pointer, if it does.
std::optional<std::uint32_t> frame_pointer_set_by(const Instruction& instruction, bool is_thumb)
{
  if (is_thumb ? instruction.matches(0xFFFFFF00, 0xAF00) : instruction.matches(0xFFFFFF00, 0xE28DB000)) {
    return instruction.field(0, 8) * (is_thumb ? 4 : 1);
  }
  return instruction.bits == (is_thumb ? 0x466F : 0xE1A0B00D) ? std::optional{0U} : std::nullopt;
}

bool is_return(const Instruction& instruction)
{
  return instruction.bits == 0x4770 || instruction.bits == 0xE12FFF1E || instruction.matches(0xFFFFFF00, 0xBD00) ||
         instruction.matches(0xFFFF8000, 0xE8BD8000);
}

bool is_branch(const Instruction& instruction, bool is_thumb)
{
  if (instruction.size == 2) {
    return instruction.matches(0xF000, 0xD000) || instruction.matches(0xF800, 0xE000) ||
           instruction.matches(0xFF00, 0x4700) || instruction.matches(0xFF00, 0xBD00);
  }
  return is_thumb ? instruction.matches(0xF8008000, 0xF0008000) : instruction.matches(0x0E000000, 0x0A000000);
}

/// A function with many arguments may make room for them, or push them, before it saves any register.
std::uint32_t reserved_before(std::uintptr_t push, bool is_thumb, Memory& memory)
{
  constexpr std::uintptr_t reach = 24;
  constexpr std::uint32_t argument_registers = 0xF;
  const std::uintptr_t step = is_thumb ? 2 : 4;
  for (std::uintptr_t place = push - step; place >= push - reach; place -= step) {
    const Instruction instruction = memory.instruction(place, is_thumb);
    const std::uint32_t pushed = pushed_by(instruction);
    if (pushed != 0 || is_return(instruction)) {
      return pushed <= argument_registers ? 4 * static_cast<std::uint32_t>(std::popcount(pushed)) : 0;
    }
    if (const std::uint32_t size = reserved_by(instruction, is_thumb); size != 0) {
      return size;
    }
  }
  return 0;
}

} // namespace

std::uintptr_t find_push(std::uintptr_t address, bool is_thumb, std::uintptr_t reach, Memory& memory)
{
  const std::uintptr_t step = is_thumb ? 2 : 4;
  for (std::uintptr_t place = address - step; address - place <= reach && memory.is_readable(place); place -= step) {
    if (pushed_by(instruction_at(place, is_thumb)) != 0) {
      return place;
    }
  }
  return 0;
}

Registers caller_by_prologue(const Registers& frame, std::uintptr_t push, bool trusts_frame_pointer, Memory& memory)
{
  const bool is_thumb = (frame[pc] & 1U) != 0;
  const std::uint32_t pushed = pushed_by(memory.instruction(push, is_thumb));
  // The compiler mixes other work in with the prologue, but no branch.
  constexpr std::uintptr_t longest_prologue = 128;
  Registers caller = frame;
  for (std::uintptr_t place = push; place < (frame[pc] & ~1U) && place < push + longest_prologue;) {
    const Instruction instruction = memory.instruction(place, is_thumb);
    if (is_branch(instruction, is_thumb)) {
      break;
    }
    if (const auto height = trusts_frame_pointer ? frame_pointer_set_by(instruction, is_thumb) : std::nullopt) {
      caller[sp] += frame[is_thumb ? 7 : 11] - *height - frame[sp];
      break;
    }
    caller[sp] += reserved_by(instruction, is_thumb);
    place += instruction.size;
  }
  for (std::size_t number = 0; number < pc; ++number) {
    if ((pushed >> number & 1U) != 0) {
      caller[number] = memory.word(caller[sp]);
      caller[sp] += 4;
    }
  }
  caller[sp] += reserved_before(push, is_thumb, memory);
  caller[pc] = caller[lr];
  return caller;
}

} // namespace lv2check::runner::armhf

#endif
