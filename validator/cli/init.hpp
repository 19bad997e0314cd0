#pragma once

#include "validator/cli/command_line.hpp"
#include "validator/cli/input.hpp"
#include "validator/findings/report.hpp"

#include <string>

namespace lv2check {

/// Throws Failure if `start_gate` would replace a file, before the work is done.
void check_init_files();

/// Writes a configuration and a baseline into the working directory, with which the same check passes. Returns what
/// to tell the user. Throws Failure.
std::string start_gate(const InitCommand& command, const Report& report);

/// Rewrites the configuration and the baseline without what a run under them did not need. Returns what to tell the
/// user. Throws Failure.
std::string refresh_gate(const GateInput& gate, Report report);

} // namespace lv2check
