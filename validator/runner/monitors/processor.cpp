#include "validator/runner/monitors/processor.hpp"

#include <dlfcn.h>
#include <link.h>

#include <array>
#include <cstring>

namespace lv2check::runner {
namespace {

struct Continuation {
  void (*then)(void*);
  void* argument;
};

/// One instruction can be under a probe, and touch two guarded pages.
thread_local std::array<Continuation, 4> continuations{};
thread_local std::size_t continuation_count = 0;

void set_stepping([[maybe_unused]] ucontext_t& context, [[maybe_unused]] bool is_on)
{
#if defined(__x86_64__)
  constexpr greg_t trap_flag = 0x100;
  greg_t& flags = context.uc_mcontext.gregs[REG_EFL];
  flags = is_on ? flags | trap_flag : flags & ~trap_flag;
#endif
}

} // namespace

#if defined(__x86_64__)

std::uintptr_t program_counter(const ucontext_t& context)
{
  return static_cast<std::uintptr_t>(context.uc_mcontext.gregs[REG_RIP]);
}

void set_program_counter(ucontext_t& context, std::uintptr_t address)
{
  context.uc_mcontext.gregs[REG_RIP] = static_cast<greg_t>(address);
}

std::uint64_t integer_register(const ucontext_t& context, std::uint8_t number)
{
  constexpr std::array<std::size_t, 16> places{REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP, REG_RSI, REG_RDI,
                                               REG_R8,  REG_R9,  REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15};
  return number < places.size() ? static_cast<std::uint64_t>(context.uc_mcontext.gregs[places[number]]) : 0;
}

std::uint64_t vector_register(const ucontext_t& context, std::uint8_t number)
{
  const auto& words = context.uc_mcontext.fpregs->_xmm[number % 16].element;
  return words[0] | std::uint64_t{words[1]} << 32U;
}

#else

std::uintptr_t program_counter(const ucontext_t& /*context*/)
{
  return 0;
}

void set_program_counter(ucontext_t& /*context*/, std::uintptr_t /*address*/) {}

std::uint64_t integer_register(const ucontext_t& /*context*/, std::uint8_t /*number*/)
{
  return 0;
}

std::uint64_t vector_register(const ucontext_t& /*context*/, std::uint8_t /*number*/)
{
  return 0;
}

#endif

std::uintptr_t stack_pointer([[maybe_unused]] const ucontext_t& context)
{
#if defined(__x86_64__)
  return static_cast<std::uintptr_t>(context.uc_mcontext.gregs[REG_RSP]);
#elif defined(__aarch64__)
  return context.uc_mcontext.sp;
#else
  return 0;
#endif
}

Access access_of([[maybe_unused]] const ucontext_t& context)
{
#if defined(__x86_64__)
  return (context.uc_mcontext.gregs[REG_ERR] & 2) != 0 ? Access::write : Access::read;
#else
  return Access::unknown;
#endif
}

void after_next_instruction(ucontext_t& context, void (*then)(void*), void* argument)
{
  if (can_set_breakpoints && continuation_count < continuations.size()) {
    continuations[continuation_count++] = {then, argument};
    set_stepping(context, true);
  }
}

bool finish_single_step(ucontext_t& context)
{
  if (continuation_count == 0) {
    return false;
  }
  set_stepping(context, false);
  while (continuation_count > 0) {
    const Continuation& next = continuations[--continuation_count];
    next.then(next.argument);
  }
  return true;
}

bool is_in_c_library(std::uintptr_t address)
{
  dl_find_object object{};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): registers are integers
  return _dl_find_object(reinterpret_cast<void*>(address), &object) == 0 &&
         (std::strstr(object.dlfo_link_map->l_name, "/libc.so") != nullptr ||
          std::strstr(object.dlfo_link_map->l_name, "/ld-linux") != nullptr);
}

} // namespace lv2check::runner
