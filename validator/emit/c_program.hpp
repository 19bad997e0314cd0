#pragma once

#include "validator/findings/comparison.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/job.hpp"

#include <cstdint>
#include <optional>
#include <string>

namespace lv2check {

/// All that a C reproducer is made from.
struct CReproducer {
  const Plugin& plugin;
  std::string bundle_path;
  std::string rule;
  std::string message{};
  Job job{};
  /// For a difference between renders: the job to compare with, and the step of each from which on.
  std::optional<Job> reference{};
  std::uint32_t first_step = 0;
  std::uint32_t first_reference_step = 0;
  double timeout_seconds = 0;
  std::uint32_t calls_of_the_framework = 0; ///< Forbidden calls in one audio call that are not the fault in question.
  std::uint64_t faulty_block_size = 0;      ///< For an overrun of the heap.
  bool is_runaway = false;                  ///< The output grows without bound, and is still finite.
  std::optional<Witness> witness{};         ///< For a finding that was made by ear,
  std::uint32_t heard_port = 0;             ///< and its port.
};

/// One C file that plays the job and judges it by the rule. Throws Failure, with the reason, if there can be none.
std::string c_program(const CReproducer& reproducer);

} // namespace lv2check
