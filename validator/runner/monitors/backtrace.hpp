#pragma once

#include <ucontext.h>

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace lv2check::runner {

struct CodeAddress {
  std::string_view module; ///< Empty for an address in no library.
  std::uint64_t offset = 0;
};

/// The calling thread's frames, innermost first and without the runner's own. Takes no lock and no heap.
class Backtrace {
public:
  /// The caller's frames as bare addresses, for `add` to look up if they are ever needed. The rest is filled with
  /// zeros.
  static void capture_addresses(std::span<std::uintptr_t> addresses);

  /// Adds the frames of the caller or, in a signal handler, those from the interrupted instruction on. A smashed stack
  /// can make this fault, leaving the frames found so far.
  void capture(const ucontext_t* interrupted = nullptr);

  std::span<const CodeAddress> frames() const { return {frames_.data(), count_}; }
  std::uint64_t hash() const;

  /// Returns false, and adds nothing, for an address in the runner.
  bool add(std::uintptr_t address);
  bool is_full() const { return count_ == frames_.size(); }

private:
  std::array<CodeAddress, 48> frames_{};
  std::size_t count_ = 0;
};

} // namespace lv2check::runner
