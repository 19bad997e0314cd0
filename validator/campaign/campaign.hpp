#pragma once

#include "validator/findings/findings.hpp"
#include "validator/findings/report.hpp"
#include "validator/model/catalogue.hpp"
#include "validator/process/watchdog.hpp"
#include "validator/search/work.hpp"
#include "validator/targets/profiles.hpp"

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace lv2check {

class ProcessExecutor;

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
  std::optional<double> max_load{}; ///< A share of real time.
  std::span<const TargetProfile> targets{};
  std::optional<std::uint32_t>
    fixed_block{}; ///< If set, only the scenarios are played and listened to, in such blocks.
};

/// What running a plugin tells, beside findings.
struct RunRecord {
  bool has_run = false;
  std::uint32_t x86_64_level = 0; ///< The lowest of those that were tried and are enough.
  Fuzzing fuzzing{};
  std::optional<std::vector<std::string>> protections{};
  std::optional<CodeCoverage> coverage{};
  std::optional<Cost> cost{};
  std::optional<SoundSummary> sound{};
  std::vector<UiUse> uis{};
};

/// Plays all that the level has for a plugin whose library is worth loading: scenarios, the search and the oracles.
///
/// If this throws, `findings` and `record` hold what was learned until then.
void play_campaign(const Bundle& bundle, const Plugin& described, const Catalogue& catalogue,
                   const CampaignOptions& options, Findings& findings, RunRecord& record);

/// What the search has learned of a plugin.
struct Exploration {
  std::vector<Script> discoveries; ///< Short scripts that reached new code, with the latest first.
  WorkMeter meter;
};

/// The part of a campaign that seeks code, with no eye for faults. The executor's plugin has been discovered.
Exploration explore(const Bundle& bundle, ProcessExecutor& executor, std::uint32_t seed);

} // namespace lv2check
