// A caller counts only if its address follows a call, so a wrong guess ends the stack instead of inventing one.

#include "validator/runner/processors/armhf_frames.hpp"
#include "validator/runner/processors/processor.hpp"
#include "validator/runner/processors/stack_walk.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#if defined(__arm__)

namespace lv2check::runner {
namespace armhf {
namespace {

constexpr std::uintptr_t longest_function = 64U << 10U;

/// Where the call before a return address leads, or 0 if that is in a register. Nothing if there is no call.
std::optional<std::uint32_t> call_before(std::uint32_t return_address, Memory& memory)
{
  const std::uint32_t end = return_address & ~1U;
  const bool is_thumb = end != return_address;
  dl_find_object object{};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): registers are integers
  if (_dl_find_object(reinterpret_cast<void*>(end), &object) != 0) {
    return std::nullopt;
  }
  const Instruction call = memory.instruction(end - 4, is_thumb);
  const auto signed_offset = [](std::uint32_t offset, unsigned width) {
    return (offset ^ 1U << (width - 1)) - (1U << (width - 1));
  };
  if (is_thumb && call.matches(0xF800C000, 0xF000C000)) {
    const std::uint32_t sign = call.field(26, 1);
    const std::uint32_t high = sign << 2U | (call.field(13, 1) ^ sign ^ 1U) << 1U | (call.field(11, 1) ^ sign ^ 1U);
    return (call.has_bit(12) ? end : end & ~3U) +
           signed_offset(high << 22U | call.field(16, 10) << 12U | call.field(0, 11) << 1U, 25);
  }
  if (!is_thumb && (call.matches(0x0F000000, 0x0B000000) || call.matches(0xFE000000, 0xFA000000))) {
    return end + 4 + signed_offset(call.field(0, 24) << 2U, 26);
  }
  const bool is_by_register =
    is_thumb ? memory.instruction(end - 2, true).matches(0xFFFFFF87, 0x4780) : call.matches(0x0FFFFFF0, 0x012FFF30);
  return is_by_register ? std::optional{0U} : std::nullopt;
}

std::optional<Registers> caller_of(const Registers& frame, Memory& memory)
{
  const auto is_sound = [&](const Registers& caller) {
    return caller[sp] >= frame[sp] && call_before(caller[pc], memory).has_value();
  };
  if (const std::optional<Registers> caller = caller_by_table(frame, memory); caller && is_sound(*caller)) {
    return caller;
  }
  // Half of an instruction, or a constant, can look like a push.
  std::uintptr_t push = frame[pc] & ~1U;
  for (int tries = 0; tries < 3; ++tries) {
    if (push = find_push(push, (frame[pc] & 1U) != 0, longest_function, memory); push == 0) {
      break;
    }
    const Registers by_size = caller_by_prologue(frame, push, false, memory);
    if (const Registers caller = caller_by_prologue(frame, push, true, memory);
        caller[sp] > by_size[sp] && is_sound(caller)) {
      return caller;
    }
    if (is_sound(by_size)) {
      return by_size;
    }
  }
  return std::nullopt;
}

/// A function that was interrupted may have saved nothing, and still have its return address in the link register.
std::optional<Registers> caller_of_interrupted(const Registers& frame, Memory& memory)
{
  const std::optional<Registers> caller = caller_of(frame, memory);
  const std::optional<std::uint32_t> callee = call_before(frame[lr], memory);
  if (!callee) {
    return caller;
  }
  const std::uintptr_t address = frame[pc] & ~1U;
  const bool has_saved_nothing =
    address - *callee < longest_function && find_push(address, address != frame[pc], address - *callee, memory) == 0;
  // The C library's routines for strings and memory are written by hand, and call nothing.
  const bool is_routine = is_in_c_library(address) && !is_in_c_library(frame[lr]);
  if (caller && !has_saved_nothing && (!is_routine || (*caller)[pc] == frame[lr])) {
    return caller;
  }
  Registers linked = frame;
  linked[pc] = frame[lr];
  return linked;
}

Registers registers_of(const ucontext_t& context)
{
  Registers registers{};
  std::memcpy(registers.data(), &context.uc_mcontext.arm_r0, sizeof registers);
  registers[pc] |= is_in_thumb_state(context) ? 1U : 0U;
  return registers;
}

} // namespace

bool Memory::is_readable(std::uintptr_t address)
{
  constexpr std::uintptr_t least_page = 4096;
  const std::uintptr_t page = address / least_page;
  std::uintptr_t& known = readable_pages_[page % readable_pages_.size()];
  if (page != 0 && known != page) {
    // The kernel says so if it cannot read a path.
    const int error_number = std::exchange(errno, 0);
    syscall(SYS_access, page * least_page, F_OK);
    known = std::exchange(errno, error_number) != EFAULT ? page : known;
  }
  return page != 0 && known == page;
}

std::uint32_t Memory::word(std::uintptr_t address)
{
  return address % 4 == 0 && is_readable(address) ? value_at<std::uint32_t>(address) : 0;
}

Instruction Memory::instruction(std::uintptr_t address, bool is_thumb)
{
  return is_readable(address) && is_readable(address + 3) ? instruction_at(address, is_thumb) : Instruction{};
}

} // namespace armhf

void walk_stack(const ucontext_t* interrupted, FrameVisitor visit, void* argument)
{
  using namespace armhf;
  ucontext_t own{};
  if (interrupted == nullptr) {
    getcontext(&own);
  }
  std::optional<Registers> frame = registers_of(interrupted != nullptr ? *interrupted : own);
  Memory memory;
  if (interrupted == nullptr) {
    (*frame)[pc] = (*frame)[lr];
  } else if (visit({(*frame)[pc] & ~1U, (*frame)[sp]}, argument)) {
    frame = caller_of_interrupted(*frame, memory);
  } else {
    return;
  }
  while (frame && visit({((*frame)[pc] & ~1U) - 1, (*frame)[sp]}, argument)) {
    (*frame)[lr] = 0;
    frame = caller_of(*frame, memory);
  }
}

} // namespace lv2check::runner

#endif
