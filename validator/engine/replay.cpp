#include "validator/engine/replay.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/text.hpp"
#include "validator/engine/bundle_run.hpp"
#include "validator/engine/plugin_run.hpp"
#include "validator/engine/reduction.hpp"
#include "validator/engine/work.hpp"
#include "validator/model/vocabularies.hpp"
#include "validator/protocol/channel.hpp"
#include "validator/script/formats/script_json.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/legality/legality.hpp"

#include <lv2/core/lv2.h>
#include <sys/mman.h>

#include <algorithm>
#include <chrono>

namespace lv2check {
namespace {

constexpr std::size_t file_size_limit = std::size_t{512} << 20U;
constexpr int attempts_if_intermittent = 30;

std::vector<StoredReproducer> select_reproducers(const ReplayOptions& options)
{
  const std::string document = read_file(options.file, file_size_limit);
  std::vector<StoredReproducer> reproducers;
  try {
    reproducers = read_reproducers(document);
  } catch (const Failure& failure) {
    throw Failure{"cannot replay {}: {}", options.file, failure.what()};
  }
  std::erase_if(reproducers, [&](const StoredReproducer& stored) {
    return !matches_glob(options.plugin_glob, stored.plugin) || !matches_glob(options.rule_glob, stored.rule);
  });
  if (reproducers.empty()) {
    throw Failure{"cannot replay {}: it has no reproducer{}", options.file,
                  options.plugin_glob == "*" && options.rule_glob == "*" ? "" : " that matches"};
  }
  return reproducers;
}

/// A relative path is tried from the working directory, and then from where the file is.
std::string find_folder(const std::string& stored_path, const ReplayOptions& options)
{
  for (const std::string& path : {stored_path, parent_folder(options.file) + "/" + stored_path}) {
    if (!stored_path.empty() && file_kind(path) == FileKind::directory) {
      return path;
    }
  }
  throw Failure{"cannot find the bundle {}; name it with --bundle", stored_path};
}

/// The bundles and plugins that have been needed so far.
class Subjects {
public:
  explicit Subjects(const ReplayOptions& options) : options_{options} {}

  std::deque<BundleWork>& bundles() { return bundles_; }

  std::pair<BundleWork*, PluginWork*> find(const StoredReproducer& stored)
  {
    BundleWork& bundle = find_bundle(options_.bundle.empty() ? find_folder(stored.bundle, options_) : options_.bundle);
    const auto known = std::find_if(bundle.plugins.begin(), bundle.plugins.end(),
                                    [&](const PluginWork& work) { return work.plugin->uri == stored.plugin; });
    if (known != bundle.plugins.end()) {
      return {&bundle, &*known};
    }
    for (const Plugin& plugin : bundle.bundle->plugins) {
      if (plugin.uri == stored.plugin) {
        bundle.plugins.emplace_back().plugin = &plugin;
        return {&bundle, &bundle.plugins.back()};
      }
    }
    throw Failure{"{} has no plugin <{}>", bundle.target.path, stored.plugin};
  }

  /// The plugin's own presets, and those of the other bundles that a script names.
  std::vector<Preset> presets_for(const Bundle& bundle, const Plugin& plugin, const Script& script)
  {
    std::vector<Preset> presets = find_presets(bundle, "", plugin);
    for (const Step& step : script.steps) {
      if (const auto* restore = std::get_if<step::Restore>(&step); restore != nullptr && !restore->bundle.empty()) {
        const Bundle& other =
          *preset_bundles_.emplace_back(load_bundle(find_folder(restore->bundle, options_), builtin_ontology()));
        const std::vector<Preset> found = find_presets(other, restore->bundle, plugin);
        presets.insert(presets.end(), found.begin(), found.end());
      }
    }
    return presets;
  }

private:
  BundleWork& find_bundle(const std::string& path)
  {
    for (BundleWork& work : bundles_) {
      if (work.target.path == path) {
        return work;
      }
    }
    BundleWork work;
    work.target.path = path;
    load_with_generated_data(work, builtin_ontology(), {.limits = options_.limits});
    work.findings = {};
    return bundles_.emplace_back(std::move(work));
  }

  const ReplayOptions& options_;
  std::deque<BundleWork> bundles_;
  std::vector<std::unique_ptr<Bundle>> preset_bundles_;
};

/// A reproducer may use a state interface that is not declared. Where there is none, those steps do nothing.
Plugin with_state(Plugin plugin)
{
  plugin.offers_state = true;
  return plugin;
}

/// Declaring what the plugin needs is a fix too, so the script gets what is required now, and loses what is ruled out.
///
/// Empty if that leaves no legal script. Throws Failure if the script was not legal to begin with.
std::optional<Trial> adapt(const StoredReproducer& stored, const Bundle& bundle, const Plugin& plugin)
{
  if (const std::string obstacle = obstacle_to_running(bundle, plugin); !obstacle.empty()) {
    throw Failure{"cannot run <{}>: {}", plugin.uri, obstacle};
  }
  if (!plugin.has_sound_indices() || !unmet_needs(plugin).empty()) {
    throw Failure{"cannot run <{}>: lv2check --level quick on its bundle says why", plugin.uri};
  }
  Trial trial = trial_with_method(stored.method, read_script(stored, plugin));
  const std::vector<std::string> stored_features = trial.script.host.features;
  for (const std::string& feature : fewest_features(plugin)) {
    if (!contains(stored_features, feature)) {
      trial.script.host.features.push_back(feature);
    }
  }
  for (Step& step : trial.script.steps) {
    if (auto* connection = std::get_if<step::Connect>(&step);
        connection != nullptr && plugin.lists_feature(LV2_CORE__inPlaceBroken)) {
      connection->is_in_place = false;
    }
  }
  trial.script.host.has_tight_outputs = trial.script.host.has_tight_outputs && !requires_sequence_size(plugin);
  const std::optional<std::string> violation = find_violation(plugin, trial.script);
  if (violation && trial.script.host.features == stored_features) {
    throw Failure{"the reproducer for {} is not one that a host may play: {}", stored.rule, *violation};
  }
  return violation ? std::nullopt : std::optional{trial};
}

void play_again(const StoredReproducer& stored, const BundleWork& owner, PluginWork& work, Subjects& subjects,
                const Limits& limits)
{
  const Plugin plugin = with_state(*work.plugin);
  const std::optional<Trial> trial = adapt(stored, *owner.bundle, plugin);
  if (!trial) {
    work.findings.skip(stored.rule, "the plugin now requires features that rule these calls out");
    return;
  }
  Lab lab{*owner.bundle, plugin, limits, subjects.presets_for(*owner.bundle, plugin, trial->script)};
  if (Findings loading; !lab.discover(loading)) {
    throw Failure{"cannot run <{}>: {}", plugin.uri,
                  loading.drafts().empty() ? "it does not load" : loading.merged().front().message};
  }
  if (const std::string obstacle = lab.obstacle(*trial); !obstacle.empty()) {
    throw Failure{"cannot replay {}: {}", stored.rule, obstacle};
  }
  for (int attempt = 0; attempt < (stored.is_intermittent ? attempts_if_intermittent : 1); ++attempt) {
    const Examination examination = lab.examine(*trial);
    // Another fault that ends the script early leaves open whether this one is fixed, and so counts too.
    const auto& drafts = examination.findings.drafts();
    const auto same =
      std::find_if(drafts.begin(), drafts.end(), [&](const Draft& draft) { return draft.finding.rule == stored.rule; });
    if (const Draft* match = same != drafts.end() ? &*same : examination.fatal_fault()) {
      work.findings.add(with_reproducer({*match, *trial}, plugin, owner.target.path));
      return;
    }
    work.findings.add_skips_of(examination.findings);
    if (examination.outcome.has_any<seen::Refusal>() && !trial->script.host.withholds_features) {
      throw Failure{"cannot run <{}>: instantiate() returns NULL", plugin.uri};
    }
  }
}

} // namespace

Report replay(const ReplayOptions& options)
{
  const auto start = std::chrono::steady_clock::now();
  Subjects subjects{options};
  Work unplaced;
  for (const StoredReproducer& stored : select_reproducers(options)) {
    unplaced.attempt("replay", [&] {
      const std::pair<BundleWork*, PluginWork*> subject = subjects.find(stored);
      subject.second->attempt("replay",
                              [&] { play_again(stored, *subject.first, *subject.second, subjects, options.limits); });
    });
  }
  Report report{.level = "normal", .is_strict = true, .fails_on_notes = true, .failures = unplaced.failures};
  for (const BundleWork& bundle : subjects.bundles()) {
    add_to_report(bundle, report);
  }
  settle_statuses(report);
  report.seconds = std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
  return report;
}

void replay_in_debugger(const ReplayOptions& options)
{
  const std::string debugger = find_program("gdb");
  if (debugger.empty()) {
    throw Failure{"--gdb needs gdb, which is not on PATH"};
  }
  const StoredReproducer stored = select_reproducers(options).front();
  Subjects subjects{options};
  const auto [owner, work] = subjects.find(stored);
  const std::optional<Trial> trial = adapt(stored, *owner->bundle, with_state(*work->plugin));
  if (!trial) {
    throw Failure{"the plugin now requires features that rule these calls out"};
  }
  const Lab lab{*owner->bundle, *work->plugin, options.limits,
                subjects.presets_for(*owner->bundle, *work->plugin, trial->script)};
  const Runtime& runtime = lab.runtime(trial->runtime == RuntimeKind::valgrind ? RuntimeKind::plain : trial->runtime);
  Job job = lab.job_for({"", trial->script});
  // gdb would stop at each trapped system call as if it were a fault, which is just what is wanted only for that rule.
  job.is_under_tool = runtime.tool != Runtime::Tool::none || !has_trait(stored.rule, Trait::is_system_call);

  // The runner reads the job from its channel, which gdb passes on.
  const int job_file = memfd_create("lv2check-job", 0);
  if (!write_all(job_file, framed(job)) || dup2(job_file, channel_descriptor) < 0) {
    throw Failure{"cannot hand the job to gdb: {}", error_text(errno)};
  }
  const Launch launch = runtime.launch();
  std::string wrapper = "set exec-wrapper env QT_QPA_PLATFORM=offscreen ASAN_OPTIONS=abort_on_error=1:detect_leaks=0";
  for (const std::string& setting : launch.environment) {
    wrapper += setting.starts_with("LD_PRELOAD") ? " '" + setting + "'" : "";
  }
  execl(debugger.c_str(), "gdb", "--quiet", "-ex", wrapper.c_str(), "-ex", "run", "--args",
        launch.command.front().c_str(), "debug", nullptr);
  throw Failure{"cannot start gdb: {}", error_text(errno)};
}

} // namespace lv2check
