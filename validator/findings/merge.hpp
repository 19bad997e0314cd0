#pragma once

#include "validator/findings/report.hpp"

#include <string>
#include <vector>

namespace lv2check {

struct NamedReport {
  std::string file;
  Report report;
};

/// One report of all the shards of a run, in any order, or of several whole runs.
///
/// Throws Failure if they do not belong together. A missing shard is among the failures of the result.
Report merge(std::vector<NamedReport> parts);

} // namespace lv2check
