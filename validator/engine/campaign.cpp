#include "validator/engine/campaign.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/engine/corpus_folder.hpp"
#include "validator/engine/coverage_report.hpp"
#include "validator/engine/investigation.hpp"
#include "validator/engine/samples.hpp"
#include "validator/model/contents.hpp"
#include "validator/script/host/uis.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/scenarios/scenarios.hpp"

#include <algorithm>
#include <chrono>

namespace lv2check {
namespace {

using Clock = std::chrono::steady_clock;

/// What each level spends on one plugin.
struct LevelBudget {
  std::uint64_t work;                  ///< For the search, in the units of WorkMeter.
  std::uint64_t work_without_progress; ///< The search stops early after this much.
  int unusual_scripts;
  int shrinking; ///< Scripts, for one finding.
  std::size_t presets;
};

LevelBudget budget_of(Level level)
{
  switch (level) {
  case Level::quick: return {0, 0, 0, 60, 0};
  case Level::normal: return {500000, 150000, 2, 150, 48};
  case Level::deep: break;
  }
  return {8000000, 3000000, 40, 500, 1000};
}

/// Like the watchdog, this is for a plugin that is far slower than anything that can be counted suggests.
constexpr double timeouts_for_the_search = 6;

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

class Campaign {
public:
  Campaign(const Bundle& bundle, const std::string& bundle_path, Lab& lab, const CheckOptions& options,
           Findings& findings)
    : plugin_{lab.plugin()}, options_{options}, budget_{budget_of(options.level)}, findings_{findings}, lab_{lab},
      random_{options.seed, plugin_.uri}, samples_{find_samples(bundle, plugin_, options.samples)},
      search_{plugin_, code_map_of(plugin_.binary), !bundle.binaries.at(plugin_.binary).needs_only_system_libraries(),
              random_, samples_},
      fast_loop_{lab, search_}, investigation_{lab, fast_loop_, bundle_path, budget_.shrinking, findings}
  {}

  RunRecord run()
  {
    const bool is_quick = options_.level == Level::quick;
    play_all(fixed_scenarios(plugin_));
    if (is_quick) {
      findings_.skip("fuzzing", "--level quick plays only the fixed scenarios");
    } else {
      play_sweeps();
    }
    const std::uint64_t reached_before = search_.coverage().reached_count();
    const Fuzzing fuzzing = search();
    const Script tour = open_tour();
    if (!is_quick) {
      apply_oracles(tour);
    }
    if (options_.uses_valgrind) {
      play_all(memory_scenarios(plugin_), RuntimeKind::valgrind);
      play_all({{"all that was reached", finished(tour)}}, RuntimeKind::valgrind);
    }
    play_uis();
    if (!is_quick) {
      play_unusual_input();
    }
    investigation_.conclude();

    std::optional<CodeCoverage> coverage = summarise_coverage(search_.coverage());
    if (coverage) {
      coverage->reached_by_scenarios = reached_before;
    } else if (investigation_.has_reached_run()) {
      findings_.skip("coverage", "the library's code could not be watched, so the search was blind");
    }
    if (!is_quick) {
      check_unreached_calls(plugin_, search_.coverage(), findings_);
    }
    return {investigation_.has_reached_run(), fuzzing, lab_.protections(), coverage};
  }

private:
  void play_all(const std::vector<Scenario>& scenarios, RuntimeKind runtime = RuntimeKind::plain,
                const Comparison* comparison = nullptr)
  {
    const bool is_under_tool = runtime == RuntimeKind::sanitizer || runtime == RuntimeKind::valgrind;
    for (const Scenario& scenario : scenarios) {
      Trial trial{is_under_tool ? fmt::format("{}: {}", name_of(runtime), scenario.name) : scenario.name,
                  scenario.script, runtime, comparison};
      if (options_.level != Level::quick && comparison == nullptr && trial.script.host.heap == HeapLayout::ordinary) {
        trial.script.host.heap = HeapLayout::guarded_end;
      }
      investigation_.play(std::move(trial));
    }
  }

  void play_sweeps()
  {
    play_files();
    play_all(sweeps(plugin_, random_));
    play_all(endurance_scenarios(plugin_, search_.meter().spare_frames()));
    play_all(extension_scenarios(plugin_));
    play_all(state_scenarios(plugin_));
    if (lab_.presets().size() > budget_.presets) {
      findings_.skip("presets",
                     fmt::format("only {} of the presets were played, which the seed chose", budget_.presets));
    }
    play_all(preset_scenarios(plugin_, lab_.presets(), budget_.presets, random_));
  }

  /// A file has been accepted if it reaches code that a missing and an empty one do not.
  void play_files()
  {
    constexpr int most_parameters = 2;
    int count = 0;
    bool is_any_accepted = false;
    for (const Parameter& parameter : reachable_parameters(plugin_)) {
      if (parameter.type != ValueType::path || ++count > most_parameters) {
        continue;
      }
      const auto offer = [&](SampleFile file, const std::string& path = {}) {
        play_all({{"loading files",
                   loading_a_file(plugin_,
                                  {.property = parameter.uri, .type = ValueType::path, .text = path, .file = file})}});
      };
      offer(SampleFile::missing);
      offer(SampleFile::empty);
      const std::size_t before = search_.discoveries();
      offer(SampleFile::wav);
      for (const std::string& sample : samples_) {
        offer(SampleFile::named, sample);
      }
      is_any_accepted = is_any_accepted || search_.discoveries() > before;
    }
    if (count > 0 && !is_any_accepted) {
      findings_.skip("files", search_.coverage().map().blocks.empty()
                                ? "without coverage, it cannot be seen whether a file was accepted for a path parameter"
                                : "no file was seen to be accepted for a path parameter; name one with --sample");
    }
  }

  bool wants_more(Clock::time_point start)
  {
    if (investigation_.is_stopped() || !investigation_.has_reached_run()) {
      return false;
    }
    if (!fast_loop_.is_working()) {
      findings_.skip("fuzzing", "the search was stopped, as what it showed did not hold up in a fresh process");
      return false;
    }
    const std::uint64_t idle_work = search_.work_without_progress();
    const bool has_budget = search_.work() < budget_.work && idle_work < budget_.work_without_progress &&
                            (idle_work < budget_.work_without_progress / 4 || search_.coverage().has_obstacles());
    const auto seconds_since = [](Clock::time_point time) {
      return std::chrono::duration<double>{Clock::now() - time}.count();
    };
    if (seconds_since(start_) < options_.seconds_per_plugin) {
      return true;
    }
    if (has_budget && seconds_since(start) >
                        timeouts_for_the_search * std::max(options_.limits.call_seconds, Limits{}.call_seconds) *
                          static_cast<double>(budget_.work) / static_cast<double>(budget_of(Level::normal).work)) {
      findings_.skip("fuzzing", "the search was stopped, as the plugin is very slow; a longer --timeout lets it go on");
      return false;
    }
    return has_budget;
  }

  Fuzzing search()
  {
    const CorpusFolder folder{options_.corpus_folder, plugin_};
    for (Script& script : folder.read(findings_)) {
      investigation_.play({"the corpus", std::move(script)}, search_.recall());
    }
    Fuzzing fuzzing;
    const std::uint64_t runs_before = investigation_.runs();
    for (const Clock::time_point start = Clock::now(); wants_more(start); ++fuzzing.scripts) {
      Candidate candidate = search_.next(search_.work() > budget_of(Level::normal).work);
      investigation_.play({"the search", std::move(candidate.script)}, candidate.probes);
    }
    fuzzing.runs = investigation_.runs() - runs_before;
    folder.write(options_.corpus_folder.empty() ? std::vector<Script>{} : search_.corpus());
    fast_loop_.stop_teaching();
    return fuzzing;
  }

  Script open_tour() const
  {
    Script tour = to_script(plugin_, search_.tour());
    tour = find_violation(plugin_, tour) ? ScriptBuilder{plugin_, tour.host}.start().run(256).finish() : tour;
    tour.steps.resize(open_length(tour));
    return tour;
  }

  /// Each way of judging gets its own scripts, and then what the search has reached.
  void apply_oracles(const Script& tour)
  {
    Script guarded = finished(tour);
    guarded.host.buffers = BufferFit::guarded_end;
    play_all({{"guarded ends, on all that was reached", guarded}});
    guarded.host.buffers = BufferFit::guarded_start;
    guarded.host.heap = HeapLayout::guarded_start;
    play_all({{"guarded starts, on all that was reached", guarded}});

    for (const Comparison* comparison : comparison::all) {
      play_all(comparison->scenarios(plugin_), RuntimeKind::plain, comparison);
      if (comparison->on_tour != nullptr) {
        play_all(comparison->on_tour(plugin_, tour), RuntimeKind::plain, comparison);
      }
    }
    if (investigation_.is_stopped() || !lab_.is_clean_under_sanitizer(memory_survey(plugin_))) {
      play_all(memory_scenarios(plugin_), RuntimeKind::sanitizer);
    }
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
    Mutator& mutator = search_.mutator();
    mutator.allow_unusual_input();
    for (int count = 0; count < budget_.unusual_scripts && !scenarios.empty(); ++count) {
      const Input plain = mutator.plain_input();
      if (Script script = to_script(plugin_, mutator.mutated(mutator.mutated(plain, plain), plain));
          !find_violation(plugin_, script)) {
        investigation_.play({"fuzzing beyond the ranges", std::move(script)});
      }
    }
  }

  const Clock::time_point start_ = Clock::now();
  const Plugin& plugin_;
  const CheckOptions& options_;
  LevelBudget budget_;
  Findings& findings_;
  Lab& lab_;
  Random random_;
  std::vector<std::string> samples_;
  Search search_;
  FastLoop fast_loop_;
  Investigation investigation_;
};

} // namespace

RunRecord play_campaign(const Bundle& bundle, const std::string& bundle_path, const Plugin& described,
                        const Catalogue& catalogue, const CheckOptions& options, Findings& findings)
{
  Plugin plugin = described;
  Lab lab{bundle, plugin, options.limits, all_presets(bundle, plugin, catalogue)};
  if (!lab.discover(findings) || !check_hostable(plugin, findings)) {
    return {.protections = lab.protections()};
  }
  plugin.offers_state = lab.offers_state();
  return Campaign{bundle, bundle_path, lab, options, findings}.run();
}

} // namespace lv2check
