#include "validator/runner/processors/single_step.hpp"

#include "validator/runner/processors/arm_code.hpp"
#include "validator/runner/processors/processor.hpp"

#include <sys/mman.h>

#include <array>

namespace lv2check::runner {
namespace {

struct Continuation {
  void (*then)(void*);
  void* argument;
};

/// One instruction can be under a probe, and touch two guarded pages.
thread_local std::array<Continuation, 4> continuations{};
thread_local std::size_t continuation_count = 0;

#if defined(__x86_64__)

constexpr greg_t trap_flag = 0x100;

bool begin_step(ucontext_t& context)
{
  context.uc_mcontext.gregs[REG_EFL] |= trap_flag;
  return true;
}

void end_step(ucontext_t& context)
{
  context.uc_mcontext.gregs[REG_EFL] &= ~trap_flag;
}

#else

// ARM lets no program step itself, so a copy of the instruction is run, with a trap behind it. Only loads and stores
// are stepped, and only while there is one thread.

struct Copy {
  std::array<char, 8> code;
  std::uintptr_t origin;
};

/// They are kept for the next time, since an emulator has to translate each new one.
using Copies = std::array<Copy, 251>;
Copies* copies = nullptr;

bool begin_step(ucontext_t& context)
{
  if (copies == nullptr) {
    void* const area =
      mmap(nullptr, sizeof(Copies), PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    copies = area != MAP_FAILED ? static_cast<Copies*>(area) : nullptr;
  }
  const Relocation relocation = relocation_of(context);
  if (copies == nullptr || relocation.size == 0) {
    return false;
  }
  Copy wanted{{}, program_counter(context)};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): registers are integers
  std::memcpy(wanted.code.data(), reinterpret_cast<const void*>(wanted.origin), relocation.size);
  std::memcpy(&wanted.code[relocation.size], &relocation.trap, sizeof relocation.trap);
  Copy& copy = (*copies)[wanted.origin % copies->size()];
  if (copy.origin != wanted.origin || copy.code != wanted.code) {
    copy = wanted;
    __builtin___clear_cache(copy.code.begin(), copy.code.end());
  }
  set_program_counter(context, reinterpret_cast<std::uintptr_t>(copy.code.data()));
  return true;
}

void end_step(ucontext_t& context)
{
  const std::uintptr_t offset = program_counter(context) - reinterpret_cast<std::uintptr_t>(copies);
  if (copies != nullptr && offset < sizeof(Copies)) {
    set_program_counter(context, (*copies)[offset / sizeof(Copy)].origin + offset % sizeof(Copy));
  }
}

#endif

} // namespace

void after_next_instruction(void (*then)(void*), void* argument)
{
  if (continuation_count < continuations.size()) {
    continuations[continuation_count++] = {then, argument};
  }
}

void suspend_single_step(ucontext_t& context)
{
  end_step(context);
}

bool finish_single_step()
{
  const bool was_stepping = continuation_count > 0;
  while (continuation_count > 0) {
    const Continuation& next = continuations[--continuation_count];
    next.then(next.argument);
  }
  return was_stepping;
}

void resume_single_step(ucontext_t& context)
{
  // What was to be closed again then stays open.
  if (continuation_count > 0 && !begin_step(context)) {
    continuation_count = 0;
  }
}

} // namespace lv2check::runner
