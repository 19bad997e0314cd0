#include "validator/campaign/campaign.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/failure.hpp"
#include "validator/campaign/corpus_folder.hpp"
#include "validator/campaign/cost.hpp"
#include "validator/campaign/coverage_report.hpp"
#include "validator/campaign/discovery.hpp"
#include "validator/campaign/file_trials.hpp"
#include "validator/campaign/listening.hpp"
#include "validator/campaign/samples.hpp"
#include "validator/campaign/target_trials.hpp"
#include "validator/campaign/ui_trials.hpp"
#include "validator/model/contents.hpp"
#include "validator/script/host/uis.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/scenarios/scenarios.hpp"

#include <algorithm>
#include <chrono>

namespace lv2check {
namespace {

using Clock = std::chrono::steady_clock;

/// What a level makes of a row of the budgets that grows with it.
std::uint64_t amount_at(Level level, const Budget& limit)
{
  return level == Level::deep ? limit.amount * budget::deep_factor : limit.amount;
}

std::uint64_t shrinking_tries(Level level)
{
  switch (level) {
  case Level::quick: return budget::shrinking.amount * 2 / 5;
  case Level::normal: return budget::shrinking.amount;
  case Level::deep: break;
  }
  return budget::shrinking.amount * 10 / 3;
}

double seconds_since(Clock::time_point time)
{
  return std::chrono::duration<double>{Clock::now() - time}.count();
}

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

/// The plan: which trials are played, and in what order.
class Campaign {
public:
  Campaign(const Bundle& bundle, ProcessExecutor& executor, const CampaignOptions& options, Findings& findings,
           RunRecord& record)
    : plugin_{executor.plugin()}, options_{options}, findings_{findings}, record_{record}, executor_{executor},
      ledger_{executor.ledger()}, random_{options.seed, plugin_.uri}, samples_{find_samples(bundle, plugin_,
                                                                                            options.samples, ledger_)},
      search_{plugin_, code_map_of(plugin_.binary), executor.library_code(), random_, samples_},
      hunt_{executor, search_, options.bundle_path, shrinking_tries(options.level), findings}, corpus_folder_{
                                                                                                 options.corpus_folder,
                                                                                                 plugin_}
  {}

  void play()
  {
    if (is_quick()) {
      hunt_.forgo_leaks();
    }
    play_all(fixed_scenarios(plugin_));
    if (is_quick()) {
      findings_.skip("fuzzing", "--level quick plays only the fixed scenarios");
    } else {
      play_sweeps();
    }
    search();
    const std::vector<Script> tours = open_tours();
    if (!is_quick()) {
      apply_oracles(tours);
      play_all(race_scenarios(plugin_, loaded_files()));
      listen(hunt_, executor_, search_, amount_at(options_.level, budget::listening_work), findings_);
      seek_memory_faults(tours);
    }
    if (options_.uses_valgrind) {
      play_all(memory_scenarios(plugin_), oracle::valgrind);
      play_tours(tours, oracle::valgrind);
    }
    if (hunt_.has_reached_run() && !hunt_.is_stopped() && (!is_quick() || options_.max_load)) {
      record_.cost = measure_cost(executor_, search_.situations(), options_.max_load, findings_);
    }
    if (!is_quick()) {
      // What is reached after this is not held to real time.
      check_unreached_calls(plugin_, search_.coverage(), findings_);
      play_unusual_input();
      hunt_.seek_leaks();
    }
    use_uis();
  }

  void play_in_blocks_of(std::uint32_t frames)
  {
    hunt_.forgo_leaks();
    hunt_.keep_to_blocks_of(frames);
    play_all(fixed_scenarios(plugin_));
    if (!is_quick()) {
      play_all(sweeps(plugin_, random_, ledger_));
      listen(hunt_, executor_, search_, budget::listening_work.amount, findings_);
    }
  }

  /// The fixed scenarios, and all that the search has reached.
  std::vector<Script> survey_scripts()
  {
    std::vector<Script> scripts;
    for (Scenario& scenario : fixed_scenarios(plugin_)) {
      scripts.push_back(std::move(scenario.script));
    }
    for (Script& tour : open_tours()) {
      scripts.push_back(finished(std::move(tour)));
    }
    return scripts;
  }

  Exploration explore()
  {
    hunt_.forgo_leaks();
    hunt_.forgo_proof();
    play_all(fixed_scenarios(plugin_));
    try_files(hunt_, executor_, search_, samples_, findings_);
    play_all(sweeps(plugin_, random_, ledger_));
    search();
    return {search_.discovering_scripts(), search_.meter()};
  }

  /// Comes last, however far the campaign has got.
  void conclude()
  {
    hunt_.conclude();
    record_.has_run = hunt_.has_reached_run();
    // A campaign that ended early never got to its search.
    const Coverage& coverage = search_.coverage();
    if (!executor_.is_blind()) {
      record_.coverage = summarise_coverage(coverage, before_search_.value_or(coverage.reached()),
                                            after_search_.value_or(coverage.reached()));
    }
    if (!record_.coverage && record_.has_run && !executor_.is_blind()) {
      findings_.skip("coverage", "the library's code could not be watched, so the search was blind");
    }
    if (!options_.corpus_folder.empty()) {
      corpus_folder_.write(search_.corpus(), search_.replaced_scripts());
    }
  }

private:
  bool is_quick() const { return options_.level == Level::quick; }

  void play_all(const std::vector<Scenario>& scenarios, const Oracle& oracle = oracle::plain)
  {
    const bool is_under_tool = is_under_checker(oracle.watch);
    for (const Scenario& scenario : scenarios) {
      hunt_.play(
        {is_under_tool ? fmt::format("{}: {}", oracle.name, scenario.name) : scenario.name, scenario.script, &oracle});
    }
  }

  void play_tours(const std::vector<Script>& tours, const Oracle& oracle)
  {
    for (const Script& tour : tours) {
      play_all({{"all that was reached", finished(tour)}}, oracle);
    }
  }

  void play_sweeps()
  {
    try_files(hunt_, executor_, search_, samples_, findings_);
    play_all(sweeps(plugin_, random_, ledger_));
    play_all(endurance_scenarios(plugin_, search_.meter().spare_frames(), ledger_));
    note_parameter_limits(plugin_, ledger_);
    play_all(extension_scenarios(plugin_));
    play_all(state_scenarios(plugin_));
    const std::uint64_t presets = amount_at(options_.level, budget::presets);
    ledger_.note(budget::presets, presets, executor_.presets().size());
    play_all(preset_scenarios(plugin_, executor_.presets(), presets, random_));
    play_all(
      dropping_scenarios(plugin_, stored_properties(), amount_at(options_.level, budget::dropped_keys), ledger_));
    play_all(
      pair_scenarios(plugin_, search_.meter().frames_for(amount_at(options_.level, budget::pair_work)), ledger_));
  }

  const StoredProperties& stored_properties() { return search_.mutator().values().stored(); }

  /// For each path parameter, a file of the bundle's or the user's that has reached new code.
  std::vector<message::Set> loaded_files() const
  {
    std::vector<message::Set> files;
    for (const Situation& situation : search_.situations()) {
      for (const Step& setting : situation.settings) {
        const auto* set = message_in<message::Set>(setting);
        const auto is_same = [&](const message::Set& file) { return file.property == set->property; };
        if (set != nullptr && set->file == SampleFile::named && files.size() < budget::files_at_once.amount &&
            std::none_of(files.begin(), files.end(), is_same)) {
          files.push_back(*set);
        }
      }
    }
    return files;
  }

  void play_next_of_search()
  {
    const std::uint64_t runs_before = hunt_.runs();
    Candidate candidate = search_.next(search_.work() > budget::search_work.amount && !is_guessing_);
    hunt_.play({"the search", std::move(candidate.script)}, candidate.probes);
    ++record_.fuzzing.scripts;
    record_.fuzzing.runs += hunt_.runs() - runs_before;
  }

  /// Altered states, the plugin's own messages, and values whose form no data states.
  void guess()
  {
    is_guessing_ = search_.begin_guessing();
    hunt_.set_teaching(true);
    play_all(altering_scenarios(plugin_, stored_properties(), amount_at(options_.level, budget::alterations), ledger_));
    play_all(own_message_scenarios(plugin_, search_.mutator().values().own_uris(),
                                   amount_at(options_.level, budget::own_classes), ledger_));
    const std::uint64_t start = search_.work();
    const std::uint64_t scripts_before = record_.fuzzing.scripts;
    // With --duration, it keeps its share of the search.
    const std::uint64_t work = std::max(amount_at(options_.level, budget::guess_work),
                                        searched_work_ * budget::guess_work.amount / budget::search_work.amount);
    const Clock::time_point start_time = Clock::now();
    while (is_guessing_ && !hunt_.is_stopped() && hunt_.has_reached_run()) {
      if (search_.work() - start >= work ||
          std::min(search_.work_without_progress(), search_.work() - start) >= work / 2 || is_late(start_time)) {
        ledger_.note(budget::guess_work, record_.fuzzing.scripts - scripts_before);
        break;
      }
      play_next_of_search();
    }
    hunt_.set_teaching(false);
  }

  /// Like the watchdog, this is for a plugin that is far slower than anything that can be counted suggests.
  bool is_late(Clock::time_point start) const
  {
    const double timeout = std::max(options_.limits.call_seconds, Limits{}.call_seconds);
    return seconds_since(start) > timeout * static_cast<double>(amount_at(options_.level, budget::search_time));
  }

  /// The row of the budgets that ends the search now, or null.
  const Budget* limit_on_search(Clock::time_point start) const
  {
    if (seconds_since(start_) < options_.seconds) {
      return nullptr;
    }
    if (is_quick() || search_.work() >= amount_at(options_.level, budget::search_work)) {
      return &budget::search_work;
    }
    // With nothing to go by, a search cannot tell whether it gets further.
    const bool has_aim = search_.coverage().has_obstacles() || executor_.is_blind();
    if (search_.work_without_progress() >= amount_at(options_.level, budget::search_patience) / (has_aim ? 1 : 4)) {
      return &budget::search_patience;
    }
    return is_late(start) ? &budget::search_time : nullptr;
  }

  void search()
  {
    before_search_ = search_.coverage().reached();
    for (Script& script : corpus_folder_.read(findings_)) {
      hunt_.play({"the corpus", std::move(script)}, search_.recall());
    }
    const Clock::time_point start = Clock::now();
    while (!hunt_.is_stopped() && hunt_.has_reached_run()) {
      if (const Budget* limit = limit_on_search(start)) {
        if (!is_quick()) {
          ledger_.note(*limit, record_.fuzzing.scripts);
        }
        break;
      }
      play_next_of_search();
    }
    searched_work_ = search_.work();
    after_search_ = search_.coverage().reached();
    hunt_.set_teaching(false);
  }

  /// Scripts that go through what the search has reached, and are not closed yet.
  std::vector<Script> open_tours()
  {
    Ledger unused;
    const bool are_needed = !is_quick() || options_.uses_valgrind;
    std::vector<Script> tours =
      search_.tours(amount_at(options_.level, budget::tour_work), are_needed ? ledger_ : unused);
    for (Script& tour : tours) {
      tour.steps.resize(open_length(tour));
    }
    return tours;
  }

  /// Each way of judging gets its own scripts, and then what the search has reached.
  void apply_oracles(const std::vector<Script>& tours)
  {
    for (const Script& tour : tours) {
      Script guarded = finished(tour);
      guarded.host.buffers = BufferFit::guarded_end;
      guarded.host.heap = HeapLayout::guarded_exact;
      hunt_.play({"guarded ends, on all that was reached", guarded});
      guarded.host.buffers = BufferFit::guarded_start;
      guarded.host.heap = HeapLayout::guarded_start;
      hunt_.play({"guarded starts, on all that was reached", guarded});
    }
    for (const Oracle* oracle : oracle::comparing) {
      play_all(oracle->scenarios(plugin_), *oracle);
      for (const Script& tour : oracle->on_tour != nullptr ? tours : std::vector<Script>{}) {
        play_all(oracle->on_tour(plugin_, tour), *oracle);
      }
    }
  }

  /// A cheap look that tells nothing of what is wrong. If this is false, trials have to show whether anything is.
  bool is_clean_under_sanitizer()
  {
    const Script script = memory_survey(plugin_);
    const Watch watch{.runtime = RuntimeKind::sanitizer, .omits_leak_stacks = true, .checks_leaks_once = true};
    const Runtimes& runtimes = executor_.runtimes();
    if (hunt_.is_stopped() || &runtimes.for_watch(watch) == &runtimes.own() || !runtimes.obstacle(watch).empty() ||
        find_violation(plugin_, script)) {
      return false;
    }
    const Outcome outcome = executor_.play(script, watch, Purpose::recheck);
    const Observation* check = outcome.find<seen::LeakCheck>();
    Findings found;
    check_memory_pass({plugin_, script, outcome}, found);
    return outcome.is_whole() && found.drafts().empty() && check != nullptr &&
           std::get<seen::LeakCheck>(check->fact).has_leaks == 0;
  }

  void seek_memory_faults(const std::vector<Script>& tours)
  {
    if (!is_clean_under_sanitizer()) {
      play_all(memory_scenarios(plugin_), oracle::sanitizer);
    }
    // A plugin's own sanitizer replaces the guarded heap, which would tell which scripts keep memory.
    if (executor_.runtimes().own().tool != Runtime::Tool::none) {
      play_tours(tours, oracle::sanitizer);
    }
    hunt_.seek_leaks();
  }

  void use_uis()
  {
    const std::uint64_t factor = options_.level == Level::deep ? budget::deep_factor : 1;
    for (const Resource& ui : uis_of(plugin_)) {
      const std::string obstacle = options_.opens_uis ? obstacle_to_opening(ui) : "UIs are opened only with --ui";
      if (!obstacle.empty()) {
        findings_.skip("ui", obstacle);
      } else if (std::optional<UiUse> use = use_ui(ui, hunt_, executor_, factor, options_.seed, findings_)) {
        record_.uis.push_back(std::move(*use));
      }
    }
  }

  /// These come last, so that a fault which legal values show too is found by those, as an error.
  void play_unusual_input()
  {
    if (executor_.has_seen_threads()) {
      play_all(thread_race_scenarios(plugin_));
    }
    play_all(unusual_scenarios(plugin_));
    guess();
    if (has_samples(plugin_, Direction::input)) {
      play_all({non_finite_audio(plugin_)});
    }
    const std::vector<Scenario> scenarios = out_of_range_scenarios(plugin_);
    play_all(scenarios);
    Mutator& mutator = search_.mutator();
    mutator.allow_unusual_input();
    const int scripts = options_.level == Level::deep ? 40 : 2;
    for (int count = 0; count < scripts && !scenarios.empty(); ++count) {
      const Input plain = mutator.plain_input();
      Script script = to_script(plugin_, mutator.mutated(mutator.mutated(plain, plain), plain));
      if (!find_violation(plugin_, script)) {
        hunt_.play({"fuzzing beyond the ranges", std::move(script)});
      }
    }
  }

  const Clock::time_point start_ = Clock::now();
  const Plugin& plugin_;
  const CampaignOptions& options_;
  Findings& findings_;
  RunRecord& record_;
  ProcessExecutor& executor_;
  Ledger& ledger_;
  Random random_;
  std::vector<std::string> samples_;
  Search search_;
  Hunt hunt_;
  CorpusFolder corpus_folder_;
  std::optional<std::vector<bool>> before_search_; ///< The blocks that had been reached then.
  std::optional<std::vector<bool>> after_search_;
  std::uint64_t searched_work_ = 0;
  bool is_guessing_ = false;
};

} // namespace

void play_campaign(const Bundle& bundle, const Plugin& described, const Catalogue& catalogue,
                   const CampaignOptions& options, Findings& findings, RunRecord& record)
{
  Plugin plugin = described;
  ProcessExecutor executor{bundle, plugin, options.limits, all_presets(bundle, plugin, catalogue)};
  const Discovery discovery = discover(bundle, executor, findings);
  record.protections = discovery.protections;
  if (!discovery.is_usable || !check_hostable(plugin, findings)) {
    return;
  }
  plugin.offers_state = discovery.offers_state;
  Campaign campaign{bundle, executor, options, findings, record};
  try {
    if (options.fixed_block) {
      campaign.play_in_blocks_of(*options.fixed_block);
    } else {
      campaign.play();
    }
  } catch (...) {
    campaign.conclude();
    throw;
  }
  campaign.conclude();
  if (record.has_run && !options.targets.empty()) {
    try_targets({bundle, catalogue, options, executor, campaign.survey_scripts()}, findings, record);
  }
}

Exploration explore(const Bundle& bundle, ProcessExecutor& executor, std::uint32_t seed)
{
  const CampaignOptions options{.seed = seed, .limits = executor.limits()};
  Findings unheeded;
  RunRecord record;
  Exploration exploration = Campaign{bundle, executor, options, unheeded, record}.explore();
  executor.end_hunts();
  return exploration;
}

} // namespace lv2check
