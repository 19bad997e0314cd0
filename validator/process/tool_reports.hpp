#pragma once

#include "validator/protocol/observation.hpp"

#include <cstdint>
#include <string_view>
#include <vector>

// Reads what sanitizers and valgrind write. Each result is a seen::ToolError, with no frame of the runner's.
namespace lv2check {

/// The stacks are addresses. `leak_checks` says, for each leak check that was made, whether it found anything.
///
/// A leak counts only if it grew from the first check to the second.
std::vector<Observation> read_sanitizer_report(std::string_view text, const std::vector<bool>& leak_checks);

/// The stacks have valgrind's own names and lines. `module_bases` are where the libraries were in memory.
std::vector<Observation> read_valgrind_report(std::string_view xml, const std::vector<std::uint64_t>& module_bases);

/// Drops the frames of lv2check's own programs.
void drop_runner_frames(Stack& stack);

} // namespace lv2check
