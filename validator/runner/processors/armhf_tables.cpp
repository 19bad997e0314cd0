// Reads the unwind tables of ARM's exception handling ABI. The compiler's own reader cannot start at a signal, and
// loses the first frame that has no table.

#include "validator/runner/processors/armhf_frames.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <span>

#if defined(__arm__)

namespace lv2check::runner::armhf {
namespace {

constexpr std::uint32_t is_compact = 0x80000000;
constexpr std::uint32_t cannot_unwind = 1;
constexpr std::uint32_t finish = 0xB0;

struct IndexEntry {
  std::uint32_t function;
  std::uint32_t description;
};

/// Follows a signed offset of 31 bits.
std::uintptr_t target_of(const std::uint32_t& offset)
{
  return reinterpret_cast<std::uintptr_t>(&offset) + (offset | (offset << 1U & is_compact));
}

/// They are packed into words, the highest byte first.
struct Opcodes {
  std::uintptr_t words;
  std::size_t position;
  std::size_t end;

  std::uint32_t next() { return position < end ? value_at<std::uint8_t>(words + (position++ ^ 3U)) : finish; }
};

std::optional<Opcodes> opcodes_for(std::uintptr_t address)
{
  dl_find_object object{};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): registers are integers
  if (_dl_find_object(reinterpret_cast<void*>(address), &object) != 0 || object.dlfo_eh_frame == nullptr) {
    return std::nullopt;
  }
  const std::span index{static_cast<const IndexEntry*>(object.dlfo_eh_frame),
                        static_cast<std::size_t>(object.dlfo_eh_count)};
  const auto after = std::partition_point(
    index.begin(), index.end(), [&](const IndexEntry& entry) { return target_of(entry.function) <= address; });
  if (after == index.begin() || after[-1].description == cannot_unwind) {
    return std::nullopt;
  }
  const std::uint32_t& description = after[-1].description;
  const std::uintptr_t words =
    (description & is_compact) != 0 ? reinterpret_cast<std::uintptr_t>(&description) : target_of(description);
  const auto first = value_at<std::uint32_t>(words);
  if ((first & is_compact) == 0) { // It names the routine of a language.
    return Opcodes{words + 4, 1, 4 + 4 * (value_at<std::uint32_t>(words + 4) >> 24U)};
  }
  return first >> 24U == 0x80 ? Opcodes{words, 1, 4} : Opcodes{words, 2, 4 + 4 * (first >> 16U & 0xFFU)};
}

void pop(std::uint32_t mask, Registers& registers, Memory& memory)
{
  std::uint32_t top = registers[sp];
  for (std::size_t number = 0; number < registers.size(); ++number) {
    if ((mask >> number & 1U) != 0) {
      registers[number] = memory.word(top);
      top += 4;
    }
  }
  registers[sp] = (mask >> sp & 1U) != 0 ? registers[sp] : top;
}

std::uint32_t long_number(Opcodes& opcodes)
{
  std::uint32_t number = 0;
  for (std::uint32_t shift = 0, byte = 0x80; byte >= 0x80 && shift < 32; shift += 7) {
    byte = opcodes.next();
    number |= (byte & 0x7FU) << shift;
  }
  return number;
}

/// Returns false for an opcode that no compiler writes for this processor.
bool carry_out(std::uint32_t opcode, Opcodes& opcodes, Registers& registers, Memory& memory)
{
  const std::uint32_t count = (opcode & 7U) + 1;
  if (opcode < 0x40) {
    registers[sp] += 4 * opcode + 4;
  } else if (opcode < 0x80) {
    registers[sp] -= 4 * (opcode - 0x40) + 4;
  } else if (opcode < 0x90) {
    pop(((opcode & 0xFU) << 8U | opcodes.next()) << 4U, registers, memory);
  } else if (opcode < 0xA0) {
    registers[sp] = registers[opcode & 0xFU];
  } else if (opcode < 0xB0) {
    pop(((1U << count) - 1) << 4U | (opcode >= 0xA8 ? 1U << lr : 0), registers, memory);
  } else if (opcode == 0xB1) {
    pop(opcodes.next(), registers, memory);
  } else if (opcode == 0xB2) {
    registers[sp] += 0x204 + 4 * long_number(opcodes);
  } else if (opcode == 0xC8 || opcode == 0xC9) { // Floating-point registers, of which only the size matters.
    registers[sp] += 8 * ((opcodes.next() & 0xFU) + 1);
  } else if (opcode >> 3U == 0xD0 >> 3U) {
    registers[sp] += 8 * count;
  } else {
    return false;
  }
  return true;
}

} // namespace

std::optional<Registers> caller_by_table(const Registers& frame, Memory& memory)
{
  // A call that never returns may be the last instruction of its function.
  std::optional<Opcodes> opcodes = opcodes_for((frame[pc] & ~1U) - 1);
  if (!opcodes) {
    return std::nullopt;
  }
  Registers caller = frame;
  caller[pc] = 0;
  for (std::uint32_t opcode = opcodes->next(); opcode != finish; opcode = opcodes->next()) {
    if (!carry_out(opcode, *opcodes, caller, memory)) {
      return std::nullopt;
    }
  }
  caller[pc] = caller[pc] != 0 ? caller[pc] : caller[lr];
  return caller;
}

} // namespace lv2check::runner::armhf

#endif
