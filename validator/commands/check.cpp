#include "validator/commands/check.hpp"

#include "checks/data/data_checks.hpp"
#include "checks/shared/reported.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/parallel.hpp"
#include "validator/base/text.hpp"
#include "validator/commands/advice.hpp"
#include "validator/commands/bundle_run.hpp"
#include "validator/commands/lilv_comparison.hpp"
#include "validator/commands/plugin_run.hpp"
#include "validator/commands/provenance.hpp"
#include "validator/commands/selection.hpp"
#include "validator/commands/sound_check.hpp"
#include "validator/commands/target_check.hpp"
#include "validator/findings/fingerprint.hpp"
#include "validator/hosts/profiles.hpp"
#include "validator/model/vocabularies.hpp"
#include "validator/process/runtime.hpp"

#include <algorithm>
#include <chrono>
#include <mutex>

namespace lv2check {
namespace {

/// Takes the bundles through the stages. Tasks of one stage run in parallel, and each writes only to its own Work.
class Check {
public:
  Check(const CheckOptions& options, const ProgressListener& on_progress)
    : options_{options}, on_progress_{on_progress}, vocabularies_{load_vocabularies(options.vocabularies)}
  {
    for (BundleTarget& target : resolve_targets(options.targets)) {
      bundles_.emplace_back().target = std::move(target);
    }
  }

  const std::deque<BundleWork>& run()
  {
    parallel_for(bundles_.size(), options_.jobs, [&](std::size_t index) { load(bundles_[index]); });
    select_plugins();
    share_out();
    options_.seconds_per_plugin =
      options_.duration_seconds * std::min(1.0, options_.jobs / std::max(static_cast<double>(total_), 1.0));

    HostViewer viewer;
    std::vector<std::function<void()>> tasks;
    for (BundleWork& work : bundles_) {
      if (work.bundle && is_reported(work)) {
        LilvComparison& comparison = comparisons_.emplace_back(work);
        tasks.emplace_back([this, &viewer, &comparison] { comparison.ask(viewer, options_.is_static); });
        if (work.is_in_shard) {
          tasks.emplace_back([this, &work] { check_bundle(work); });
        }
        for (PluginWork& plugin : work.plugins) {
          tasks.emplace_back([this, &work, &plugin] { check_plugin(work, plugin); });
        }
      }
    }
    parallel_for(tasks.size(), options_.jobs, [&](std::size_t index) { tasks[index](); });
    parallel_for(comparisons_.size(), options_.jobs, [&](std::size_t index) { comparisons_[index].compare(); });
    return bundles_;
  }

  bool is_reported(const BundleWork& work) const
  {
    return is_wanted(work) &&
           (work.is_in_shard || std::any_of(work.plugins.begin(), work.plugins.end(),
                                            [](const PluginWork& plugin) { return plugin.is_in_shard; }));
  }

  const std::optional<Shard>& shard() const { return options_.shard; }

private:
  /// With --plugin, a bundle that has none of the plugins is left out, unless it could not be read to tell.
  bool is_wanted(const BundleWork& work) const
  {
    return options_.plugin_globs.empty() || !work.plugins.empty() || !work.bundle || !work.bundle->is_manifest_whole;
  }

  void load(BundleWork& work) const
  {
    work.attempt("data", [&] { load_with_generated_data(work, vocabularies_, options_); });
  }

  void select_plugins()
  {
    for (BundleWork& work : bundles_) {
      if (!work.bundle) {
        continue;
      }
      catalogue_.add(*work.bundle, work.target.path);
      for (const Plugin& plugin : work.bundle->plugins) {
        if (is_selected(plugin, work.target, options_)) {
          work.plugins.emplace_back().plugin = &plugin;
        }
      }
    }
    if (std::none_of(bundles_.begin(), bundles_.end(), [&](const BundleWork& work) { return is_wanted(work); })) {
      throw Failure{"no plugin's URI matches --plugin {}", join(options_.plugin_globs, " or ")};
    }
  }

  /// Deals the plugins out in turn, since those of one bundle cost about the same. Every shard loads all the data.
  void share_out()
  {
    Shard shard = options_.shard.value_or(Shard{});
    std::uint32_t dealt = 0;
    const auto deal = [&](Work& work, std::string_view name) {
      shard.work = fingerprint({shard.work, name});
      work.position = options_.shard ? dealt : 0;
      work.is_in_shard = dealt++ % shard.count == shard.number - 1;
    };
    for (BundleWork& work : bundles_) {
      for (PluginWork& plugin : work.plugins) {
        deal(plugin, work.target.path + " " + plugin.plugin->uri);
        total_ += plugin.is_in_shard ? 1 : 0;
      }
      if (!work.plugins.empty()) {
        work.position = work.plugins.front().position;
        work.is_in_shard = work.plugins.front().is_in_shard;
      } else if (is_wanted(work)) {
        deal(work, work.target.path);
      }
    }
    options_.shard = options_.shard ? std::optional{shard} : std::nullopt;
  }

  void check_bundle(BundleWork& work) const
  {
    check_bundle_data(*work.bundle, catalogue_, work.findings);
    work.attempt("binary", [&] { survey_libraries(*work.bundle, options_, work.findings); });
    // What is wrong with a bundle of several libraries may be the doing of any of them.
    const std::vector<Plugin>& plugins = work.bundle->plugins;
    if (!plugins.empty() && std::all_of(plugins.begin(), plugins.end(), [&](const Plugin& plugin) {
          return plugin.binary == plugins.front().binary;
        })) {
      fit_advice(*work.bundle, plugins.front().binary, work.findings);
    }
  }

  void check_plugin(const BundleWork& owner, PluginWork& work)
  {
    // What is made of lilv's view of a bundle depends on the data of all its plugins, whichever shard they are in.
    check_plugin_data(*owner.bundle, catalogue_, *work.plugin, work.findings);
    work.has_sound_data = owner.bundle->is_whole(work.plugin->resource.term()) && !has_error(work.findings);
    if (!work.is_in_shard) {
      return;
    }
    std::unique_lock lock{progress_mutex_};
    on_progress_(done_, total_, work.plugin->uri);
    lock.unlock();
    registrar_.identify(owner, work);
    if (work.reused == nullptr) {
      play_and_weigh(owner, work);
    }
    lock.lock();
    ++done_;
  }

  void play_and_weigh(const BundleWork& owner, PluginWork& work)
  {
    work.attempt("run", [&] { run_plugin(*owner.bundle, owner.target.path, catalogue_, options_, work); });
    if (!options_.sound_folder.empty()) {
      work.attempt("sound", [&] { check_sound(owner, options_, work); });
    }
    check_targets(*owner.bundle, options_, work);
    fit_advice(*owner.bundle, work.plugin->binary, work.findings,
               registrar_.debug_package_of(*owner.bundle, work.plugin->binary));
  }

  CheckOptions options_;
  const ProgressListener& on_progress_;
  Ontology vocabularies_;
  std::deque<BundleWork> bundles_;
  std::deque<LilvComparison> comparisons_;
  Catalogue catalogue_;
  Registrar registrar_{options_, catalogue_};
  std::mutex progress_mutex_;
  std::size_t done_ = 0;
  std::size_t total_ = 0;
};

} // namespace

Report check(const CheckOptions& options, const ProgressListener& on_progress)
{
  const auto start = std::chrono::steady_clock::now();
  if (options.uses_valgrind && !options.is_static && !valgrind_runtime().missing.empty()) {
    throw Failure{"--valgrind needs valgrind, which is not on PATH"};
  }
  if (options.opens_uis && !options.is_static && !obstacle_to_display().empty()) {
    throw Failure{"--ui starts a display of its own, but {}", obstacle_to_display()};
  }
  if (!options.sound_folder.empty() && !options.is_static && file_kind(options.sound_folder) != FileKind::directory) {
    throw Failure{"there is no sound folder {}; lv2check record makes it", options.sound_folder};
  }
  // The program ends after its one check, and freeing large bundles term by term would only delay that.
  static Check* volatile lasting_job = nullptr; // Volatile, so that a leak checker still finds the pointer.
  lasting_job = new Check{options, on_progress};
  Check& job = *lasting_job;
  Report report{std::string{name_of(options.level)}, options.seed, options.is_static, options.is_strict};
  for (const HostProfile& host : host_profiles()) {
    report.hosts.push_back(host.description);
  }
  for (const BundleWork& bundle : job.run()) {
    if (job.is_reported(bundle)) {
      add_to_report(bundle, report);
    }
  }
  report.shard = job.shard();
  for (const TargetProfile& target : options.destinations) {
    report.targets.push_back(target.id);
  }
  settle_statuses(report);
  report.seconds = std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
  return report;
}

} // namespace lv2check
