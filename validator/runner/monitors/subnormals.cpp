#include "validator/runner/monitors/subnormals.hpp"

#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/processors/single_step.hpp"

#include <algorithm>
#include <utility>

namespace lv2check::runner {
namespace {

/// In a shorter block, what is done once a block could pass for what is done for each sample.
constexpr std::uint32_t shortest_counted_block = 128;
constexpr std::uint32_t frames_for_each_operation = 4;

Backtrace counted_operation;

#if defined(__x86_64__)

constexpr bool has_subnormal_flag = true;
constexpr std::uint32_t subnormal_flag = 0x2;
constexpr std::uint32_t subnormal_mask = 0x100;

bool has_ever_unmasked = false;
thread_local std::uint32_t traps_wanted = 0;
thread_local std::uint32_t traps_taken = 0;
thread_local bool is_stepping_over_subnormal = false;

void lower_flag()
{
  if (const std::uint32_t word = __builtin_ia32_stmxcsr(); (word & subnormal_flag) != 0) {
    __builtin_ia32_ldmxcsr(word & ~subnormal_flag);
  }
}

bool is_flag_raised()
{
  return (__builtin_ia32_stmxcsr() & subnormal_flag) != 0;
}

void begin_trapping(std::uint32_t wanted)
{
  has_ever_unmasked = true;
  traps_wanted = wanted;
  traps_taken = 0;
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() & ~subnormal_mask);
}

std::uint32_t end_trapping()
{
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | subnormal_mask);
  traps_wanted = 0;
  return traps_taken;
}

#else

constexpr bool has_subnormal_flag = false;

void lower_flag() {}
void begin_trapping(std::uint32_t /*wanted*/) {}

bool is_flag_raised()
{
  return false;
}

std::uint32_t end_trapping()
{
  return 0;
}

#endif

} // namespace

void SubnormalWatch::begin_run(std::uint32_t frames, bool is_input_silent)
{
  frames_ = frames;
  is_watching_ = is_input_silent && !has_recorded_;
  is_counting_ = is_watching_ && frames_in_a_row_ >= patience_ && frames >= shortest_counted_block;
  if (is_watching_) {
    lower_flag();
  }
  if (is_counting_ && may_trap_) {
    begin_trapping(frames / frames_for_each_operation);
  }
}

void SubnormalWatch::end_run()
{
  was_flag_raised_ = is_watching_ && is_flag_raised();
  operations_ = is_counting_ && may_trap_ ? end_trapping() : 0;
}

void SubnormalWatch::finish_block(std::uint32_t subnormal_samples)
{
  const bool goes_on = has_subnormal_flag ? was_flag_raised_ : is_watching_ && subnormal_samples > 0;
  frames_in_a_row_ = goes_on ? frames_in_a_row_ + frames_ : 0;
  if (!is_counting_) {
    return;
  }
  if ((has_subnormal_flag ? operations_ : subnormal_samples) >= frames_ / frames_for_each_operation) {
    record(seen::Subnormals{}, {}, counted_operation);
    has_recorded_ = true;
  }
  // More of the plugin may yet fade so far.
  patience_ *= 2;
}

#if defined(__x86_64__)

bool take_subnormal_trap(ucontext_t& context)
{
  std::uint32_t& word = context.uc_mcontext.fpregs->mxcsr;
  if (!has_ever_unmasked || (word & subnormal_mask) != 0 || (word & subnormal_flag) == 0) {
    return false;
  }
  word |= subnormal_mask;
  // A thread that the plugin has started meanwhile has inherited the traps, and wants none.
  if (traps_taken >= traps_wanted) {
    return true;
  }
  // The latest is most likely in the loop over the samples.
  ++traps_taken;
  if (traps_taken == traps_wanted) {
    counted_operation = {};
    counted_operation.capture(&context);
  } else {
    after_next_instruction([](void* /*unused*/) { is_stepping_over_subnormal = true; }, nullptr);
  }
  return true;
}

void resume_subnormal_traps(ucontext_t& context)
{
  if (std::exchange(is_stepping_over_subnormal, false)) {
    context.uc_mcontext.fpregs->mxcsr &= ~subnormal_mask;
  }
}

#else

bool take_subnormal_trap(ucontext_t& /*context*/)
{
  return false;
}

void resume_subnormal_traps(ucontext_t& /*context*/) {}

#endif

} // namespace lv2check::runner
