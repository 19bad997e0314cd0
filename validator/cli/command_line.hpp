#pragma once

#include "validator/engine/options.hpp"
#include "validator/engine/replay.hpp"

#include <string>
#include <variant>
#include <vector>

namespace lv2check {

enum class Format { text, json, markdown };

struct OutputOptions {
  Format format = Format::text;
  std::vector<std::string> report_files{};
  bool is_verbose = false;
};

struct CheckCommand {
  CheckOptions options;
  OutputOptions output;
};

struct DiffCommand {
  std::string old_target;
  std::string new_target;
  bool is_strict = false;
  OutputOptions output;
};

struct ReplayCommand {
  ReplayOptions options;
  bool uses_debugger = false;
  OutputOptions output;
};

struct RulesCommand {
  Format format = Format::text;
};

struct ExplainCommand {
  std::string rule;
};

/// For --help and --version.
struct PrintCommand {
  std::string text;
};

using Command = std::variant<CheckCommand, DiffCommand, ReplayCommand, RulesCommand, ExplainCommand, PrintCommand>;

/// Throws Failure for a command line that makes no sense.
Command parse_command_line(int count, const char* const* arguments);

} // namespace lv2check
