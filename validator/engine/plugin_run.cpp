#include "validator/engine/plugin_run.hpp"

#include "checks/binary/loading.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/reported.hpp"
#include "validator/engine/investigation.hpp"
#include "validator/model/contents.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/host/uis.hpp"
#include "validator/script/scenarios/scenarios.hpp"
#include "validator/search/fuzzer.hpp"

#include <algorithm>
#include <array>
#include <chrono>

namespace lv2check {
namespace {

/// What each level spends on one plugin, in scripts and presets.
struct Effort {
  int random_scripts;
  int unusual_scripts;
  int shrinking; ///< For one finding.
  std::size_t presets;
};

constexpr std::array<Effort, 3> efforts{{{0, 0, 60, 0}, {8, 1, 150, 48}, {300, 10, 500, 1000}}};

std::vector<Preset> all_presets(const Bundle& own_bundle, const Plugin& plugin, const Catalogue& catalogue)
{
  std::vector<Preset> presets;
  for (const Catalogue::Entry& entry : catalogue.bundles()) {
    // A bundle with another copy of the plugin has its presets for that one.
    if (entry.bundle == &own_bundle ||
        catalogue.find(plugin.uri, *entry.bundle) == catalogue.find(plugin.uri, own_bundle)) {
      const std::vector<Preset> found =
        find_presets(*entry.bundle, entry.bundle == &own_bundle ? "" : entry.bundle_path, plugin);
      presets.insert(presets.end(), found.begin(), found.end());
    }
  }
  return presets;
}

const BinaryFile* foreign_library(const Bundle& bundle, const Plugin& plugin)
{
  const auto found = bundle.binaries.find(plugin.binary);
  return found != bundle.binaries.end() && found->second.kind == BinaryFile::Kind::foreign ? &found->second : nullptr;
}

/// Whether an error already tells why the plugin cannot run.
bool is_failure_explained(const Bundle& bundle, const Plugin& plugin, const Findings& findings)
{
  if (foreign_library(bundle, plugin) != nullptr) {
    return false;
  }
  if (!obstacle_to_running(bundle, plugin).empty() || !plugin.has_sound_indices()) {
    return has_error(findings) || !bundle.turtle_errors.empty();
  }
  const auto is_slip = [reported = Reported{findings}](const UnmetNeed& need) {
    return need.port != nullptr ? reported.has_error_on(need.port->resource) : reported.has_error_at(need.place);
  };
  const std::vector<UnmetNeed> needs = unmet_needs(plugin);
  return std::any_of(needs.begin(), needs.end(), is_slip) ||
         std::any_of(findings.drafts().begin(), findings.drafts().end(), [](const Draft& draft) {
           return draft.is_error() && (draft.finding.prevents_loading || draft.has(Trait::prevents_loading) ||
                                       draft.has(Trait::ends_process));
         });
}

class PluginRun {
public:
  PluginRun(const Bundle& bundle, const std::string& bundle_path, const Plugin& plugin, const Catalogue& catalogue,
            const CheckOptions& options, Findings& findings)
    : plugin_{plugin}, options_{options}, effort_{efforts.at(static_cast<std::size_t>(options.level))},
      findings_{findings}, lab_{bundle, plugin, options.limits, all_presets(bundle, plugin, catalogue)},
      investigation_{lab_, bundle_path, effort_.shrinking, findings}, random_{options.seed, plugin.uri}
  {}

  RunRecord run()
  {
    const auto start = std::chrono::steady_clock::now();
    if (!lab_.discover(findings_) || !check_hostable(plugin_, findings_)) {
      return {.protections = lab_.protections()};
    }
    play_all(fixed_scenarios(plugin_));
    if (options_.level == Level::quick) {
      findings_.skip("fuzzing", "--level quick plays only the fixed scenarios");
    } else {
      play_all(sweeps(plugin_, random_));
      play_all(extension_scenarios(plugin_));
      play_all(state_scenarios(plugin_));
      play_presets();
      for (const Comparison* comparison : comparison::all) {
        play_all(comparison->scenarios(plugin_), RuntimeKind::plain, comparison);
      }
      for (int count = 0; count < effort_.random_scripts; ++count) {
        fuzz(options_.level == Level::deep);
      }
      if (investigation_.is_stopped() || !lab_.is_clean_under_sanitizer(memory_survey(plugin_))) {
        play_all(memory_scenarios(plugin_), RuntimeKind::sanitizer);
      }
    }
    if (options_.uses_valgrind) {
      play_all(memory_scenarios(plugin_), RuntimeKind::valgrind);
    }
    play_uis();
    const Fuzzing fuzzing = fuzz_until_time_is_up(start);

    if (options_.level != Level::quick) {
      play_unusual_input();
    }
    investigation_.conclude();
    return {investigation_.has_reached_run(), fuzzing, lab_.protections()};
  }

private:
  void play_all(const std::vector<Scenario>& scenarios, RuntimeKind runtime = RuntimeKind::plain,
                const Comparison* comparison = nullptr)
  {
    for (const Scenario& scenario : scenarios) {
      const bool is_under_tool = runtime == RuntimeKind::sanitizer || runtime == RuntimeKind::valgrind;
      investigation_.play({is_under_tool ? fmt::format("{}: {}", name_of(runtime), scenario.name) : scenario.name,
                           scenario.script, runtime, comparison});
    }
  }

  void play_presets()
  {
    if (lab_.presets().size() > effort_.presets) {
      findings_.skip("presets",
                     fmt::format("only {} of the presets were played, which the seed chose", effort_.presets));
    }
    play_all(preset_scenarios(plugin_, lab_.presets(), effort_.presets, random_));
  }

  void play_uis()
  {
    for (const Resource& ui : uis_of(plugin_)) {
      if (const std::string obstacle = options_.opens_uis ? obstacle_to_opening(ui) : "UIs are opened only with --ui";
          !obstacle.empty()) {
        findings_.skip("ui", obstacle);
      } else {
        play_all(ui_scenarios(plugin_, ui), RuntimeKind::display);
      }
    }
  }

  /// These come last, so that a fault which legal values show too is found by those, as an error.
  void play_unusual_input()
  {
    // An infinite control often means an endless loop.
    investigation_.shorten_timeouts();
    if (lab_.has_own_threads()) {
      play_all(thread_race_scenarios(plugin_));
    }
    play_all(unusual_scenarios(plugin_));
    const std::vector<Scenario> scenarios = out_of_range_scenarios(plugin_);
    play_all(scenarios);
    for (int count = 0; count < effort_.unusual_scripts && !scenarios.empty(); ++count) {
      investigation_.play({"fuzzing beyond the ranges", random_script(plugin_, random_, true)});
    }
  }

  Fuzzing fuzz_until_time_is_up(std::chrono::steady_clock::time_point start)
  {
    Fuzzing fuzzing;
    const std::uint64_t runs_before = investigation_.runs();
    for (const std::chrono::duration<double> time{options_.seconds_per_plugin};
         !investigation_.is_stopped() && std::chrono::steady_clock::now() - start < time; ++fuzzing.scripts) {
      fuzz(true);
    }
    fuzzing.runs = investigation_.runs() - runs_before;
    return fuzzing;
  }

  void fuzz(bool follows_leads)
  {
    if (follows_leads && random_.one_in(10)) {
      investigation_.play({"fuzzing", long_random_script(plugin_, random_)});
      return;
    }

    const bool is_sequel = follows_leads && !leads_.empty() && !random_.one_in(3);
    const Script script =
      is_sequel ? random_sequel(plugin_, random_.pick(leads_), random_) : random_script(plugin_, random_, false);
    // Now and then a deep run lets the sanitizer see a random script too.
    const bool is_sanitized = follows_leads && random_.one_in(20);
    if (investigation_.play({"fuzzing", script, is_sanitized ? RuntimeKind::sanitizer : RuntimeKind::plain})) {
      leads_.push_back(script);
    }
  }

  const Plugin& plugin_;
  const CheckOptions& options_;
  const Effort& effort_;
  Findings& findings_;
  Lab lab_;
  Investigation investigation_;
  Random random_;
  std::vector<Script> leads_; ///< Random scripts that showed new behaviour.
};

} // namespace

std::string obstacle_to_running(const Bundle& bundle, const Plugin& plugin)
{
  if (!bundle.is_whole(plugin.resource.term())) {
    return "part of the plugin's description could not be read";
  }
  if (const BinaryFile* file = foreign_library(bundle, plugin)) {
    return fmt::format("its library is {}, which this machine cannot load", file->description);
  }
  return is_worth_loading(bundle, plugin.binary, plugin_entry_points())
           ? ""
           : "there is no library that this machine can load the plugin from";
}

RunRecord run_plugin(const Bundle& bundle, const std::string& bundle_path, const Plugin& plugin,
                     const Catalogue& catalogue, const CheckOptions& options, Findings& findings)
{
  if (options.is_static) {
    findings.skip("run", "--static was given");
    return {};
  }
  RunRecord record;
  if (const std::string obstacle = obstacle_to_running(bundle, plugin); !obstacle.empty()) {
    findings.give_up("run", obstacle);
  } else if (findings.is_incomplete()) {
    findings.give_up("run", "the plugin has no usable description");
  } else {
    record = PluginRun{bundle, bundle_path, plugin, catalogue, options, findings}.run();
  }
  if (!record.has_run && !is_failure_explained(bundle, plugin, findings)) {
    const auto reason = std::find_if(findings.skips().begin(), findings.skips().end(),
                                     [](const Skip& skip) { return skip.check == "run"; });
    report_not_run(reason != findings.skips().end() ? reason->reason : "no script got as far as run()", findings);
  }
  return record;
}

} // namespace lv2check
