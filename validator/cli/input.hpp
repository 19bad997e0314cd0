#pragma once

#include "validator/cli/command_line.hpp"
#include "validator/findings/merge.hpp"
#include "validator/gate/gate.hpp"

#include <optional>
#include <string>
#include <vector>

// The files that the command line names. These throw Failure, before any work is done.
namespace lv2check {

struct GateInput {
  Config config; ///< With what the command line adds to it.
  std::optional<Report> baseline;
  std::string config_file; ///< Empty if there is none.
  std::string config_text;

  Leftovers apply_to(Report& report) const;
};

GateInput read_gate_input(const GateOptions& options);

std::vector<NamedReport> read_reports(const std::vector<std::string>& files);

} // namespace lv2check
