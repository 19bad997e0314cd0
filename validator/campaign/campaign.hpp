#pragma once

#include "validator/findings/findings.hpp"
#include "validator/findings/report.hpp"
#include "validator/model/catalogue.hpp"
#include "validator/process/watchdog.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace lv2check {

struct CampaignOptions {
  std::string bundle_path{};          ///< What reproducers call the bundle.
  std::vector<std::string> samples{}; ///< Files and folders for path parameters.
  std::string corpus_folder{};
  Level level = Level::normal;
  std::uint32_t seed = 1;
  bool uses_valgrind = false;
  bool opens_uis = false;
  double seconds = 0; ///< How long to go on searching at least.
  Limits limits{};
};

/// What running a plugin tells, beside findings.
struct RunRecord {
  bool has_run = false;
  Fuzzing fuzzing{};
  std::optional<std::vector<std::string>> protections{};
  std::optional<CodeCoverage> coverage{};
};

/// Plays all that the level has for a plugin whose library is worth loading: scenarios, the search and the oracles.
///
/// If this throws, `findings` and `record` hold what was learned until then.
void play_campaign(const Bundle& bundle, const Plugin& described, const Catalogue& catalogue,
                   const CampaignOptions& options, Findings& findings, RunRecord& record);

} // namespace lv2check
