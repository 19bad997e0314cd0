#include "validator/engine/check.hpp"

#include "checks/data_checks.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/text.hpp"
#include "validator/engine/parallel.hpp"
#include "validator/engine/plugin_run.hpp"
#include "validator/engine/targets.hpp"

#include <fnmatch.h>

#include <chrono>
#include <mutex>

namespace lv2check {
namespace {

struct PluginWork {
  const Plugin* plugin = nullptr;
  Findings findings{};
  std::string failure{};
};

struct BundleWork {
  BundleTarget target;
  std::unique_ptr<Bundle> bundle{};
  Findings findings{};
  std::deque<PluginWork> plugins{};
  std::string failure{};
};

bool is_selected(const Plugin& plugin, const BundleTarget& target, const CheckOptions& options)
{
  const auto matches = [&](const std::string& glob) {
    return glob == plugin.uri || fnmatch(glob.c_str(), plugin.uri.c_str(), 0) == 0;
  };
  return (target.plugin_uris.empty() || contains(target.plugin_uris, plugin.uri)) &&
         (options.plugin_globs.empty() ||
          std::any_of(options.plugin_globs.begin(), options.plugin_globs.end(), matches));
}

void load_and_check(BundleWork& work, const CheckOptions& options)
{
  try {
    work.bundle = load_bundle(work.target.path);
  } catch (const Failure& failure) {
    work.failure = failure.what();
    work.findings.give_up("data", work.failure);
    return;
  }
  check_bundle_data(*work.bundle, work.findings);
  for (const Plugin& plugin : work.bundle->plugins) {
    if (is_selected(plugin, work.target, options)) {
      work.plugins.push_back({&plugin});
    }
  }
}

void check_plugin(const BundleWork& owner, PluginWork& work, const CheckOptions& options)
{
  check_plugin_data(*owner.bundle, *work.plugin, work.findings);
  try {
    run_plugin(*owner.bundle, owner.target.path, *work.plugin, options, work.findings);
  } catch (const Failure& failure) {
    work.failure = failure.what();
    work.findings.give_up("run", work.failure);
  }
}

void check_plugins(std::deque<BundleWork>& bundles, const CheckOptions& options, const ProgressListener& on_progress)
{
  std::vector<std::pair<const BundleWork*, PluginWork*>> tasks;
  for (BundleWork& bundle : bundles) {
    for (PluginWork& plugin : bundle.plugins) {
      tasks.emplace_back(&bundle, &plugin);
    }
  }
  std::mutex mutex;
  std::size_t done = 0;
  parallel_for(tasks.size(), options.jobs, [&](std::size_t index) {
    const auto [bundle, plugin] = tasks[index];
    std::unique_lock lock{mutex};
    on_progress(done, tasks.size(), plugin->plugin->uri);
    lock.unlock();
    check_plugin(*bundle, *plugin, options);
    lock.lock();
    ++done;
  });
}

/// With --plugin, a bundle that has none of the plugins is left out, unless it could not be read to tell.
void drop_unselected_bundles(std::deque<BundleWork>& bundles, const CheckOptions& options)
{
  if (options.plugin_globs.empty()) {
    return;
  }
  std::erase_if(bundles, [](const BundleWork& work) {
    return work.plugins.empty() && work.bundle && work.bundle->is_manifest_whole;
  });
  if (bundles.empty()) {
    throw Failure{"no plugin's URI matches --plugin {}", join(options.plugin_globs, " or ")};
  }
}

PluginReport report_on(const PluginWork& work, const Bundle& bundle, bool is_strict)
{
  PluginReport report{work.plugin->uri, work.plugin->name, Status::pass, work.findings.merged(), work.findings.skips()};
  // The error that keeps a description from being read is the bundle's, but no host can load the plugin either.
  const bool is_unreadable = !bundle.is_whole(work.plugin->resource.term()) && !bundle.turtle_errors.empty();
  if (is_unreadable || fails_gate(report.findings, is_strict)) {
    report.status = Status::fail;
  } else if (work.findings.is_incomplete()) {
    report.status = Status::incomplete;
  }
  return report;
}

void add_to_report(const BundleWork& work, Report& report)
{
  const auto note_failure = [&](const std::string& failure) {
    if (!failure.empty() && !contains(report.failures, failure)) {
      report.failures.push_back(failure);
    }
  };
  note_failure(work.failure);
  BundleReport& bundle =
    report.bundles.emplace_back(BundleReport{work.target.path, work.findings.merged(), work.findings.skips()});
  for (const PluginWork& plugin : work.plugins) {
    note_failure(plugin.failure);
    bundle.plugins.push_back(report_on(plugin, *work.bundle, report.is_strict));
  }
}

std::string level_name(Level level)
{
  return level == Level::quick ? "quick" : (level == Level::normal ? "normal" : "deep");
}

} // namespace

Report check(const CheckOptions& options, const ProgressListener& on_progress)
{
  const auto start = std::chrono::steady_clock::now();
  std::deque<BundleWork> bundles;
  for (BundleTarget& target : resolve_targets(options.targets)) {
    bundles.push_back({std::move(target)});
  }
  parallel_for(bundles.size(), options.jobs, [&](std::size_t index) { load_and_check(bundles[index], options); });
  drop_unselected_bundles(bundles, options);
  check_plugins(bundles, options, on_progress);

  Report report{level_name(options.level), options.seed, options.is_static, options.is_strict};
  for (const BundleWork& bundle : bundles) {
    add_to_report(bundle, report);
  }
  report.seconds = std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
  return report;
}

} // namespace lv2check
