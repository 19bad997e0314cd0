#pragma once

#include "validator/findings/finding.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

std::string_view tool_version();

enum class Level { quick, normal, deep };

constexpr std::string_view name_of(Level value)
{
  switch (value) {
  case Level::quick: return "quick";
  case Level::normal: return "normal";
  case Level::deep: return "deep";
  }
  return {};
}

enum class Status { pass, fail, incomplete };

constexpr std::string_view name_of(Status value)
{
  switch (value) {
  case Status::pass: return "pass";
  case Status::fail: return "fail";
  case Status::incomplete: return "incomplete";
  }
  return {};
}

enum class Prospect { loads, loads_without_ui, refused };

constexpr std::string_view name_of(Prospect value)
{
  switch (value) {
  case Prospect::loads: return "loads";
  case Prospect::loads_without_ui: return "loads-without-ui";
  case Prospect::refused: return "refused";
  }
  return {};
}

/// What a host's source says that it will do with a plugin.
struct Prediction {
  std::string host;
  Prospect prospect = Prospect::loads;
  std::string reason{};
  std::vector<std::string> hits{}; ///< The fingerprints of the findings that the host's habits would run into.
  std::optional<Prospect> in_tried_version{}; ///< If that differs.
  std::optional<Prospect> seen{};             ///< What the tried version did with this very plugin.
};

struct HostDescription {
  std::string id;
  std::string name;
  std::vector<std::string> sources{};
  std::string tried_version{}; ///< The one that the profile has been held against, if any.
};

/// What the time of --duration was enough for.
struct Fuzzing {
  std::uint64_t scripts = 0;
  std::uint64_t runs = 0; ///< Calls of run() in those that were played to their end.
};

/// How much of the code that can be reached from a plugin's entry points was, in basic blocks.
struct CodeCoverage {
  struct Function {
    std::string name;
    std::uint64_t blocks = 0;
  };

  std::uint64_t blocks = 0;
  std::uint64_t reached = 0;
  std::uint64_t reached_by_scenarios = 0; ///< Before the search began.
  std::uint64_t reached_by_search = 0;    ///< First by one of its own scripts.
  std::vector<Function> unreached{};      ///< The largest functions that were never entered.

  /// Rounded down.
  std::uint64_t percent() const { return blocks == 0 ? 0 : 100 * reached / blocks; }
};

/// What a plugin took on this machine, at the dearest setting that was found.
struct Cost {
  std::string setting{};
  std::uint32_t sample_rate = 0;
  std::uint32_t block = 0;
  double median_load = 0; ///< The processor time of a block, as a share of the time that it lasts.
  double worst_load = 0;
  double instantiate_seconds = 0;
  std::uint64_t heap_bytes = 0;
};

/// How a plugin was compared with a record.
struct SoundSummary {
  std::uint32_t takes = 0;
  std::uint32_t changed = 0;
  std::uint32_t loose = 0; ///< Those that differ from play to play.
  double tolerance = 0;    ///< In dB.
  double leeway = 0;       ///< What the loose ones typically got beyond that.
};

/// How a UI was used.
struct UiUse {
  std::string uri{};
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::optional<double> open_seconds{}; ///< From loading it until it showed anything. Empty if it stayed blank.
  std::uint64_t gestures = 0;
  std::vector<std::string> moved{}; ///< The symbols of controls, and the URIs of parameters.
  std::vector<std::string> unmoved{};
  std::optional<CodeCoverage> coverage{};
  std::string screenshot{}; ///< A PNG.
};

/// What a library asks of a system, with those that it links in its bundle. Whatever is empty is not needed.
struct Needs {
  std::string glibc{};
  std::string libstdcxx{};
  std::string cxxabi{};
  std::vector<std::string> libraries{}; ///< Beyond the C and C++ runtimes.
  std::uint32_t x86_64_level = 0;       ///< The lowest of those that were tried and are enough.
};

/// Which build of a plugin was checked. Whatever is empty is not known.
struct Provenance {
  std::string version{}; ///< Its minor and micro version.
  std::string homepage{};
  std::string sha256{}; ///< Of its library.
  std::string package{};
  std::string package_version{};
  std::string inputs{}; ///< A hash of all that its result depends on.
};

struct PluginReport {
  std::string uri;
  std::string name;
  Status status = Status::pass;
  std::vector<Finding> findings{};
  std::vector<Skip> skipped{};
  std::vector<Prediction> predictions{};
  std::uint32_t position = 0; ///< Among its bundle's plugins, for merging shards.
  Fuzzing fuzzing{};
  std::optional<std::vector<std::string>>
    protections{}; ///< The parts of the sandbox that were in force, if it was loaded.
  std::optional<CodeCoverage> coverage{};
  std::optional<Cost> cost{};
  std::optional<SoundSummary> sound{};
  std::optional<Needs> needs{};
  std::optional<Needs> ui_needs{};
  Provenance provenance{};
  bool is_reused = false; ///< It was taken over from an earlier report.
  bool is_incomplete = false;
  bool is_unreadable = false; ///< The error that says why is its bundle's.
  std::vector<UiUse> uis{};
};

struct BundleReport {
  std::string path; ///< As the user wrote it.
  std::vector<Finding> findings{};
  std::vector<Skip> skipped{};
  std::vector<PluginReport> plugins{};
  std::uint32_t position = 0; ///< Among all bundles, for merging shards.
};

/// Part `number` of `count`, from 1.
struct Shard {
  std::uint32_t number = 1;
  std::uint32_t count = 1;
  std::string work{}; ///< A fingerprint of all that the shards share out.
};

/// How a plugin, or a bundle's own data, has fared since an earlier report.
struct Development {
  enum class Kind { worse, better, changed, added, gone };

  Kind kind = Kind::changed;
  std::string subject{}; ///< A plugin's URI, or the name of a bundle's folder.
  bool no_longer_runs = false;
  std::vector<std::string> new_findings{}; ///< Each as "error[rule]: message".
  std::vector<std::string> fixed_findings{};
};

constexpr std::string_view name_of(Development::Kind value)
{
  switch (value) {
  case Development::Kind::worse: return "worse";
  case Development::Kind::better: return "better";
  case Development::Kind::changed: return "changed";
  case Development::Kind::added: return "added";
  case Development::Kind::gone: return "gone";
  }
  return {};
}

struct Report {
  std::string level;
  std::uint32_t seed = 1;
  bool is_static = false;
  bool is_strict = false;
  bool is_replay = false; ///< It is not stored.
  std::vector<BundleReport> bundles{};
  std::vector<std::string> failures{}; ///< Parts of the job that lv2check could not do.
  double seconds = 0;
  std::vector<HostDescription> hosts{};
  std::vector<std::string> unused_suppressions{};
  std::vector<std::string> unused_baseline_entries{}; ///< Faults that were looked for, and are gone.
  std::optional<Shard> shard{};
  std::string version{tool_version()};                    ///< Of the lv2check that made the checks.
  std::vector<std::string> targets{};                     ///< The ids that --for named.
  std::optional<std::vector<Development>> developments{}; ///< If it has been held against an earlier report.
};

/// A finding, and what it is about.
struct PlacedFinding {
  const BundleReport& bundle;
  const PluginReport* plugin; ///< Null for a finding about the bundle.
  const Finding& finding;
};

/// Suppressed ones too.
std::vector<PlacedFinding> all_findings(const Report& report);

/// The same, with all of the authors' own before those of frameworks.
std::vector<PlacedFinding> findings_to_read(const Report& report);

/// The first three leave out what is suppressed.
struct Summary {
  std::size_t errors = 0;
  std::size_t warnings = 0;
  std::size_t notes = 0;
  std::size_t plugins = 0;
  std::size_t incomplete = 0;
  std::size_t suppressed = 0;       ///< By the configuration.
  std::size_t known = 0;            ///< In the baseline.
  std::size_t suppressed_notes = 0; ///< Those of `suppressed` that are notes,
  std::size_t known_notes = 0;      ///< and those of `known`.
  std::size_t cut_short = 0;        ///< Those of `incomplete` that are themselves the cause.
  std::size_t excused_errors = 0;   ///< The errors among `suppressed` and `known`.

  void count(const std::vector<Finding>& findings);
};

Summary summarise(const Report& report);

bool fails_gate(const Finding& finding, bool is_strict);

/// Sets the status of each plugin from the findings that count.
void settle_statuses(Report& report);

enum class ExitStatus { passed = 0, failed = 1, could_not_check = 2 };

ExitStatus exit_status(const Report& report);

} // namespace lv2check
