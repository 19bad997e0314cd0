#pragma once

#include "validator/budgets/budgets.hpp"
#include "validator/protocol/facts.hpp"

#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>

namespace lv2check {

/// Asks a player to record where it is as a seen::Hang, and end.
constexpr int stack_request_signal = SIGXCPU;

/// Memory that the runner shares with its supervisor. It outlives a crash and needs no descriptor or system call.
struct Journal {
  /// Room for the largest Turtle that a dynamic manifest may write. Only pages that are used cost memory.
  static constexpr std::uint32_t capacity = budget::journal.amount << 20U;

  /// Followed by the moment, the fact, the text and the frames in wire form. A frame is a module's path and an offset.
  struct Entry {
    static constexpr std::uint32_t whole = 0x57484F4C;

    std::uint32_t size = 0;
    std::uint32_t seal = 0; ///< Becomes `whole` once the rest is written.
  };

  /// Where the player is. The supervisor clears it before each job.
  struct Progress {
    std::atomic<std::uint32_t> calls_begun{0};
    std::atomic<Call> call{Call::none};
    std::atomic<Phase> phase{Phase::after_call};
    std::atomic<std::uint32_t> step{0};
    std::atomic<std::uint32_t> block{0};
    std::atomic<std::uint32_t> is_finished{0};
    std::atomic<std::uint32_t> bytes_used{0};

    Moment moment() const { return {call, phase, step, block}; }
  };

  static_assert(sizeof(Progress) == 7 * sizeof(std::uint32_t), "it has to be the same on every processor");

  Progress progress;
  std::array<char, capacity> entries;
};

/// Whole pages of any size. An emulator whose pages differ from the kernel's can share no less.
constexpr std::size_t journal_size = (sizeof(Journal) + 0xFFFFU) & ~std::size_t{0xFFFF};

} // namespace lv2check
