#include "validator/engine/plugin_run.hpp"

#include "checks/library_checks.hpp"
#include "checks/library_files.hpp"
#include "checks/runtime_checks.hpp"
#include "validator/process/supervisor.hpp"
#include "validator/script/jobs.hpp"
#include "validator/script/legality.hpp"
#include "validator/script/scenarios.hpp"
#include "validator/script/script_json.hpp"
#include "validator/script/script_text.hpp"

#include <lv2/core/lv2.h>

#include <set>

namespace lv2check {
namespace {

/// Each of these costs a whole timeout, or all the memory that a plugin may have.
constexpr int stalls_tolerated = 2;

class PluginRun {
public:
  PluginRun(const Bundle& bundle, const std::string& bundle_path, const Plugin& plugin, const CheckOptions& options,
            Findings& findings)
    : bundle_{bundle}, bundle_path_{bundle_path}, plugin_{plugin}, findings_{findings}, supervisor_{options.limits}
  {}

  void run()
  {
    if (!discover() || !check_hostable(plugin_, findings_)) {
      return;
    }
    bool is_first = true;
    for (const Scenario& scenario : fixed_scenarios(plugin_)) {
      if (stalls_ >= stalls_tolerated) {
        findings_.give_up(fmt::format("run: {}", scenario.name), "earlier scripts ran into the time or memory limit");
      } else if (!play(scenario, std::exchange(is_first, false))) {
        return;
      }
    }
  }

private:
  /// Returns whether the plugin has a descriptor that scripts can be played to.
  bool discover()
  {
    const Statement& link = *plugin_.resource.first(LV2_CORE__binary);
    Job job = discovery_job(bundle_, plugin_);
    job.queries = extension_queries(plugin_.resource, false);
    Outcome outcome = supervisor_.play(job);
    if (outcome.was_cut_short() && outcome.observations.back().moment.call == Call::extension_data) {
      // Hosts that ask for nothing can still use the plugin.
      check_endings(plugin_.binary, outcome, findings_);
      job.queries.clear();
      outcome = supervisor_.play(job);
    }
    check_extensions(plugin_.resource, {link, job, outcome}, findings_);
    return check_discovery(plugin_, {link, job, outcome}, findings_);
  }

  /// Returns whether further scripts are worth playing.
  bool play(const Scenario& scenario, bool is_first)
  {
    const Outcome outcome = supervisor_.play(playing_job(bundle_, plugin_, scenario.script));
    const Playback playback{plugin_, scenario.script, outcome};
    if (is_first && !check_acceptance(playback, findings_)) {
      return false;
    }
    if (outcome.has_any<seen::Refusal>()) {
      findings_.skip(fmt::format("run: {}", scenario.name), "the plugin refuses this host set-up");
    }
    stalls_ += outcome.has_any<seen::Hang, seen::MemoryLimit>() ? 1 : 0;
    stalls_ += outcome.has_any<seen::Overtime>() ? stalls_tolerated : 0;

    Findings found;
    check_playback(playback, found);
    for (Draft draft : found.drafts()) {
      if (draft.step && causes_.emplace(draft.finding.rule, draft.cause).second) {
        draft.finding.reproducer = Reproducer{
          describe_steps(plugin_, scenario.script, *draft.step),
          reproducer_json(bundle_path_, plugin_, draft.finding.rule, cut_after(scenario.script, *draft.step))};
      }
      findings_.add(std::move(draft));
    }
    findings_.add_skips_of(found);
    return true;
  }

  const Bundle& bundle_;
  const std::string& bundle_path_;
  const Plugin& plugin_;
  Findings& findings_;
  Supervisor supervisor_;
  std::set<std::pair<std::string, std::string>> causes_;
  int stalls_ = 0;
};

} // namespace

void run_plugin(const Bundle& bundle, const std::string& bundle_path, const Plugin& plugin, const CheckOptions& options,
                Findings& findings)
{
  if (options.is_static) {
    findings.skip("run", "--static was given");
  } else if (!bundle.is_whole(plugin.resource.term())) {
    findings.give_up("run", "part of the plugin's description could not be read");
  } else if (!is_worth_loading(bundle, plugin.binary, plugin_entry_points())) {
    findings.give_up("run", "there is no library that this machine can load the plugin from");
  } else if (findings.is_incomplete()) {
    findings.give_up("run", "the plugin has no usable description");
  } else {
    PluginRun{bundle, bundle_path, plugin, options, findings}.run();
  }
}

} // namespace lv2check
