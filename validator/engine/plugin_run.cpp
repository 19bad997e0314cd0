#include "validator/engine/plugin_run.hpp"

#include "checks/library_files.hpp"
#include "checks/runtime_checks.hpp"
#include "validator/base/containers.hpp"
#include "validator/engine/reduction.hpp"
#include "validator/model/contents.hpp"
#include "validator/script/fuzzer.hpp"
#include "validator/script/legality.hpp"
#include "validator/script/scenarios.hpp"
#include "validator/script/uis.hpp"

#include <array>
#include <chrono>
#include <set>

namespace lv2check {
namespace {

/// What each level spends on one plugin, in scripts and presets.
struct Effort {
  int random_scripts;
  int wild_scripts;
  int shrinking; ///< For one finding.
  std::size_t presets;
};

constexpr std::array<Effort, 3> efforts{{{0, 0, 60, 0}, {8, 1, 150, 48}, {300, 10, 500, 1000}}};

/// Later findings of a plugin are confirmed but hardly shrunk, so that one with a hundred faults still ends soon.
constexpr std::size_t findings_shrunk_in_full = 10;

/// A plugin with more ports takes long to set up, and gets fewer tries too.
constexpr std::size_t ports_of_a_slow_plugin = 1000;

/// How often a script that a control's value has ended is played again without that value.
constexpr int retries = 3;

/// An infinite control often means an endless loop. That is only a warning, and not worth whole timeouts.
constexpr double wild_call_seconds = 1;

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

class PluginRun {
public:
  PluginRun(const Bundle& bundle, const std::string& bundle_path, const Plugin& plugin, const Catalogue& catalogue,
            const CheckOptions& options, Findings& findings)
    : bundle_path_{bundle_path}, plugin_{plugin}, options_{options},
      effort_{efforts.at(static_cast<std::size_t>(options.level))}, findings_{findings},
      lab_{bundle, plugin, options.limits, all_presets(bundle, plugin, catalogue)}, random_{options.seed, plugin.uri}
  {}

  Fuzzing run()
  {
    const auto start = std::chrono::steady_clock::now();
    if (!lab_.discover(findings_) || !check_hostable(plugin_, findings_)) {
      return {};
    }
    play_all(fixed_scenarios(plugin_));
    if (options_.level == Level::quick) {
      findings_.skip("fuzzing", "--level quick plays only the fixed scenarios");
    } else {
      play_all(sweeps(plugin_, random_));
      play_all(extension_trials(plugin_));
      play_all(state_trials(plugin_));
      play_presets();
      play_all(behaviour_trials(plugin_));
      for (int count = 0; count < effort_.random_scripts; ++count) {
        fuzz(options_.level == Level::deep);
      }
      play_all(memory_trials(plugin_, Method::sanitizer));
    }
    if (options_.uses_valgrind) {
      play_all(memory_trials(plugin_, Method::valgrind));
    }
    play_uis();
    const Fuzzing fuzzing = fuzz_until_time_is_up(start);

    if (options_.level != Level::quick) {
      play_wild_trials();
    }
    drop_consequences(found_);
    for (Draft& draft : found_) {
      findings_.add(std::move(draft));
    }
    return fuzzing;
  }

private:
  void play_all(const std::vector<Trial>& trials)
  {
    for (const Trial& trial : trials) {
      play(trial);
    }
  }

  void play_presets()
  {
    if (lab_.presets().size() > effort_.presets) {
      findings_.skip("presets",
                     fmt::format("only {} of the presets were played, which the seed chose", effort_.presets));
    }
    play_all(preset_trials(plugin_, lab_.presets(), effort_.presets, random_));
  }

  void play_uis()
  {
    for (const Resource& ui : uis_of(plugin_)) {
      if (const std::string obstacle = options_.opens_uis ? obstacle_to_opening(ui) : "UIs are opened only with --ui";
          !obstacle.empty()) {
        findings_.skip("ui", obstacle);
      } else {
        play_all(ui_trials(plugin_, ui));
      }
    }
  }

  /// These come last, so that a fault which legal values show too is found by those, as an error.
  void play_wild_trials()
  {
    patience_ = std::min(1.0, wild_call_seconds / options_.limits.call_seconds);
    is_wild_ = true;
    play_all(unusual_trials(plugin_));
    const std::vector<Trial> trials = wild_trials(plugin_);
    play_all(trials);
    for (int count = 0; count < effort_.wild_scripts && !trials.empty(); ++count) {
      play({"fuzzing beyond the ranges", random_script(plugin_, random_, true)});
    }
  }

  Fuzzing fuzz_until_time_is_up(std::chrono::steady_clock::time_point start)
  {
    Fuzzing fuzzing;
    const std::uint64_t runs_before = runs_;
    for (const std::chrono::duration<double> time{options_.seconds_per_plugin};
         !is_stopped_ && std::chrono::steady_clock::now() - start < time; ++fuzzing.scripts) {
      fuzz(true);
    }
    fuzzing.runs = runs_ - runs_before;
    return fuzzing;
  }

  void fuzz(bool follows_leads)
  {
    if (follows_leads && random_.one_in(10)) {
      play({"fuzzing", long_random_script(plugin_, random_)});
      return;
    }

    const bool is_sequel = follows_leads && !leads_.empty() && !random_.one_in(3);
    const Script script =
      is_sequel ? random_sequel(plugin_, random_.pick(leads_), random_) : random_script(plugin_, random_, false);
    // Now and then a deep run lets the sanitizer see a random script too.
    const bool is_sanitized = follows_leads && random_.one_in(20);
    if (play({"fuzzing", script, is_sanitized ? Method::sanitizer : Method::plain})) {
      leads_.push_back(script);
    }
  }

  /// Returns whether the trial showed anything new.
  bool play(Trial trial)
  {
    if (is_stopped_) {
      list_as_unplayed(trial);
      return false;
    }
    if (const std::string obstacle = lab_.obstacle(trial.method); !obstacle.empty()) {
      findings_.skip(std::string{method_names.at(static_cast<std::size_t>(trial.method))}, obstacle);
      return false;
    }
    for (Step& step : trial.script.steps) {
      if (auto* connection = std::get_if<step::Connect>(&step); connection != nullptr && needs_optional_ports_) {
        connection->omits_optional = false;
      }
    }
    const std::size_t known = behaviours_.size() + causes_.size();
    for (int attempt = 0; attempt <= retries && !is_stopped_; ++attempt) {
      std::erase_if(trial.script.steps, [&](const Step& step) { return contains(fatal_settings_, step); });
      const std::size_t fatal_before = fatal_settings_.size();
      take(trial, lab_.examine(trial, {.patience = patience_}));
      if (fatal_settings_.size() == fatal_before) {
        break;
      }
    }
    return behaviours_.size() + causes_.size() > known;
  }

  void list_as_unplayed(const Trial& trial)
  {
    if (is_wild_ && stopped_by_wild_input_) {
      findings_.skip("run: " + trial.name, "an earlier script with unusual input ran into the time or memory limit");
    } else if (has_instantiated_ && unplayed_count_++ == 0) {
      findings_.give_up("run", "an earlier script ran into the time or memory limit, so those from \"" + trial.name +
                                 "\" on were not played");
    }
  }

  void take(const Trial& trial, const Examination& examination)
  {
    const Outcome& outcome = examination.outcome;
    if (!has_instantiated_ && !check_acceptance({plugin_, trial.script, outcome}, findings_)) {
      is_stopped_ = true;
      return;
    }
    has_instantiated_ = true;
    runs_ += outcome.is_whole() ? count_runs(trial.script) : 0;

    findings_.add_skips_of(examination.findings);
    outcome.each<seen::Levels>([&](const seen::Levels& levels, const Observation& /*observation*/) {
      behaviours_.emplace(levels.port, levels.bits);
    });
    for (const Draft& draft : examination.findings.drafts()) {
      if (is_stall(draft)) {
        is_stopped_ = true;
        stopped_by_wild_input_ = is_wild_;
      }
      if (!causes_.contains({draft.finding.rule, draft.cause}) && !is_explained_by_input(trial.script, draft)) {
        investigate(trial, examination, draft);
      }
    }
  }

  void investigate(const Trial& trial, const Examination& examination, const Draft& draft)
  {
    const int share = plugin_.ports.size() > ports_of_a_slow_plugin ? 5 : 1;
    const int budget = effort_.shrinking / (found_.size() < findings_shrunk_in_full ? share : 10);
    std::optional<Reduction> reduction = reduce(lab_, trial, examination, draft, patience_, budget);
    if (!reduction) {
      return;
    }
    causes_.emplace(draft.finding.rule, draft.cause);
    // Without the settings that end a script, the rest of it can show other faults.
    const std::vector<Step>& steps = reduction->trial.script.steps;
    const auto is_setting = [](const Step& step) { return std::holds_alternative<step::SetControl>(step); };
    if (is_fatal(draft) && std::count_if(steps.begin(), steps.end(), is_setting) <= 3) {
      std::copy_if(steps.begin(), steps.end(), std::back_inserter(fatal_settings_), is_setting);
    }
    const auto omits_ports = [](const Step& step) {
      return std::holds_alternative<step::Connect>(step) && std::get<step::Connect>(step).omits_optional;
    };
    needs_optional_ports_ =
      needs_optional_ports_ || (is_fatal(draft) && std::any_of(steps.begin(), steps.end(), omits_ports));
    found_.push_back(with_reproducer(std::move(*reduction), plugin_, bundle_path_));
  }

  const std::string& bundle_path_;
  const Plugin& plugin_;
  const CheckOptions& options_;
  const Effort& effort_;
  Findings& findings_;
  Lab lab_;
  Random random_;
  std::vector<Draft> found_;
  std::set<std::pair<std::string, std::string>> causes_;
  std::set<std::pair<std::uint32_t, std::uint32_t>> behaviours_;
  std::vector<Script> leads_; ///< Random scripts that showed new behaviour.
  std::vector<Step> fatal_settings_;
  std::uint64_t runs_ = 0;
  double patience_ = 1;
  int unplayed_count_ = 0;
  bool has_instantiated_ = false;
  bool needs_optional_ports_ = false; ///< Leaving them out has ended a script, and would hide what comes after.
  bool is_wild_ = false;
  bool is_stopped_ = false;
  bool stopped_by_wild_input_ = false;
};

} // namespace

std::string obstacle_to_running(const Bundle& bundle, const Plugin& plugin)
{
  if (!bundle.is_whole(plugin.resource.term())) {
    return "part of the plugin's description could not be read";
  }
  return is_worth_loading(bundle, plugin.binary, plugin_entry_points())
           ? ""
           : "there is no library that this machine can load the plugin from";
}

Fuzzing run_plugin(const Bundle& bundle, const std::string& bundle_path, const Plugin& plugin,
                   const Catalogue& catalogue, const CheckOptions& options, Findings& findings)
{
  if (options.is_static) {
    findings.skip("run", "--static was given");
  } else if (const std::string obstacle = obstacle_to_running(bundle, plugin); !obstacle.empty()) {
    findings.give_up("run", obstacle);
  } else if (findings.is_incomplete()) {
    findings.give_up("run", "the plugin has no usable description");
  } else {
    return PluginRun{bundle, bundle_path, plugin, catalogue, options, findings}.run();
  }
  return {};
}

} // namespace lv2check
