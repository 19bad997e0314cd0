#pragma once

#include "validator/findings/finding.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

enum class Status { pass, fail, incomplete };

std::string_view status_name(Status status);

struct PluginReport {
  std::string uri;
  std::string name;
  Status status = Status::pass;
  std::vector<Finding> findings{};
  std::vector<Skip> skipped{};
};

struct BundleReport {
  std::string path; ///< As the user wrote it.
  std::vector<Finding> findings{};
  std::vector<Skip> skipped{};
  std::vector<PluginReport> plugins{};
};

struct Report {
  std::string level;
  std::uint32_t seed = 1;
  bool is_static = false;
  bool is_strict = false;
  bool fails_on_notes = false; ///< For a replay, where any finding means that the fault is still there.
  std::vector<BundleReport> bundles{};
  std::vector<std::string> failures{}; ///< Parts of the job that lv2check could not do.
  double seconds = 0;
};

struct Summary {
  std::size_t errors = 0;
  std::size_t warnings = 0;
  std::size_t notes = 0;
  std::size_t plugins = 0;
  std::size_t incomplete = 0;
};

Summary summarise(const Report& report);

bool fails_gate(const std::vector<Finding>& findings, bool is_strict);

enum class ExitStatus { passed = 0, failed = 1, could_not_check = 2 };

ExitStatus exit_status(const Report& report);

std::string_view tool_version();

} // namespace lv2check
