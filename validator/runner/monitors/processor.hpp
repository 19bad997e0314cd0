#pragma once

#include "validator/protocol/facts.hpp"

#include <ucontext.h>

#include <cstdint>

namespace lv2check::runner {

// What the monitors need of the processor's state in a signal handler.

#if defined(__x86_64__)
constexpr bool can_set_breakpoints = true;
#else
constexpr bool can_set_breakpoints = false;
#endif

constexpr std::uint8_t breakpoint_instruction = 0xCC;

std::uintptr_t program_counter(const ucontext_t& context);
void set_program_counter(ucontext_t& context, std::uintptr_t address);
std::uintptr_t stack_pointer(const ucontext_t& context);
std::uint64_t integer_register(const ucontext_t& context, std::uint8_t number);
/// Its low 64 bits.
std::uint64_t vector_register(const ucontext_t& context, std::uint8_t number);
Access access_of(const ucontext_t& context);

/// Has `then` called once the interrupted instruction has been carried out.
void after_next_instruction(ucontext_t& context, void (*then)(void*), void* argument);
/// For a trap. Returns whether it came of `after_next_instruction`.
bool finish_single_step(ucontext_t& context);

/// Whether the instruction is the C library's or the loader's.
bool is_in_c_library(std::uintptr_t address);

} // namespace lv2check::runner
