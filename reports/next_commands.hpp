#pragma once

#include "validator/findings/report.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

struct NextCommand {
  std::string command;
  std::string_view purpose;
};

/// What to type about the first finding that fails the gate. `json_file` holds the report, or is "".
std::vector<NextCommand> next_commands(const Report& report, const std::string& json_file, const std::string& sysroot);

} // namespace lv2check
