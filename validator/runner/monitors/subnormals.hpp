#pragma once

#include <ucontext.h>

#include <cstdint>

namespace lv2check::runner {

/// Tells when an instance goes on computing with subnormal numbers although its input is silent. For the main thread.
///
/// x86-64 has a flag that any such operation raises. Once that has stayed up for long, the operations of one block are
/// trapped and counted, since a meter that fades once a block costs nothing. Elsewhere only the outputs tell.
class SubnormalWatch {
public:
  SubnormalWatch(std::uint32_t sample_rate, bool may_trap) : patience_{sample_rate / 2}, may_trap_{may_trap} {}

  /// These two bracket run() itself.
  void begin_run(std::uint32_t frames, bool is_input_silent);
  void end_run();

  /// For each block, once its outputs have been read.
  void finish_block(std::uint32_t subnormal_samples);

private:
  std::uint64_t patience_; ///< The frames in a row after which a block is looked at.
  bool may_trap_;
  std::uint64_t frames_in_a_row_ = 0;
  std::uint32_t frames_ = 0;
  std::uint32_t operations_ = 0;
  bool is_watching_ = false;
  bool is_counting_ = false;
  bool was_flag_raised_ = false;
  bool has_recorded_ = false;
};

// For the signal handler.

/// Returns whether the signal is one of those traps.
bool take_subnormal_trap(ucontext_t& context);
/// For when the trapped instruction has been stepped over.
void resume_subnormal_traps(ucontext_t& context);

} // namespace lv2check::runner
