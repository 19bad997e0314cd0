#include "validator/commands/upgrade.hpp"

#include "checks/compat/sessions.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/failure.hpp"
#include "validator/campaign/discovery.hpp"
#include "validator/commands/plugin_run.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/state_data.hpp"
#include "validator/script/scenarios/scenarios.hpp"

#include <lv2/atom/atom.h>

#include <algorithm>

namespace lv2check {
namespace {

/// One release, loaded.
class Sessions {
public:
  /// Throws Failure if the release cannot be run.
  Sessions(const Release& release, const Limits& limits, std::string_view age)
    : plugin_{release.plugin}, executor_{runnable(release, age), plugin_, limits}
  {
    Findings loading;
    const Discovery discovery = discover(release.bundle, executor_, loading);
    if (!discovery.is_usable || !check_hostable(plugin_, loading)) {
      throw Failure{"cannot run the {} <{}>; lv2check on its bundle says why", age, plugin_.uri};
    }
    plugin_.offers_state = discovery.offers_state;
  }

  const Plugin& plugin() const { return plugin_; }

  /// What it saves once all its controls and parameters have been moved. Empty if it does not get that far.
  std::optional<SavedState> save_adjusted()
  {
    ScriptBuilder script = adjusted(plugin_);
    const Outcome outcome = play_session((has_state(plugin_) ? script.add(step::Save{}) : script).finish(), nullptr);
    return outcome.is_whole() ? std::optional{saved_in(outcome)} : std::nullopt;
  }

  /// Opens a session of the release `author`, saves it again and plays a little. With no state, it is a new session.
  OpenedSession open(const Plugin& author, const SavedState* state)
  {
    ScriptBuilder script{plugin_, usual_host(plugin_, 1024)};
    script.instantiate();
    for (const Step& step : state != nullptr ? adjusted(author).finish().steps : std::vector<Step>{}) {
      const auto* set = std::get_if<step::SetControl>(&step);
      const Port* port = set != nullptr ? plugin_.find_port(author.ports[set->port].symbol) : nullptr;
      if (port != nullptr && is_settable(*port) &&
          control_range(*port, script.host().sample_rate).contains(set->value)) {
        script.set(*port, set->value);
      }
    }
    if (state != nullptr && !state->state.empty() && has_state(plugin_)) {
      script.add(step::Restore{step::StateSource::empty});
    }
    script.connect_all().activate().feed(Signal::silence).run(1024, settling_blocks);
    if (has_state(plugin_)) {
      script.add(step::Save{});
    }
    const Script whole = script.feed(Signal::tone).notes_on().run(1024, 4).finish();
    Outcome outcome = play_session(whole, state);
    const auto last_run = std::find_if(whole.steps.rbegin(), whole.steps.rend(), is_a<step::Run>);
    Render render = read_render(outcome, static_cast<std::uint32_t>(whole.steps.rend() - last_run - 1));
    SavedState saved = saved_in(outcome);
    return {plugin_, std::move(outcome), std::move(saved), std::move(render)};
  }

private:
  /// Captures the output and each saved state. If there is a `state`, the script's restorations of nothing get that.
  Outcome play_session(const Script& script, const SavedState* state)
  {
    Job job = executor_.job_for(script, {.capture = Capture::outputs});
    job.captures_state = true;
    if (state != nullptr) {
      const step::Restore given{step::StateSource::preset};
      std::replace(job.script.steps.begin(), job.script.steps.end(), Step{step::Restore{step::StateSource::empty}},
                   Step{given});
      job.presets = {{given, state->state}};
      job.uris = state->uris;
      job.default_state =
        has_default_state(plugin_) ? read_state(plugin_.resource, job.uris).value_or(State{}) : State{};
    }
    return executor_.play_job(job);
  }

  static const Bundle& runnable(const Release& release, std::string_view age)
  {
    if (const std::string obstacle = obstacle_to_running(release.bundle, release.plugin);
        !obstacle.empty() || !release.plugin.has_sound_indices()) {
      throw Failure{"cannot run the {} <{}>: {}", age, release.plugin.uri,
                    obstacle.empty() ? "its ports are not numbered in order" : obstacle};
    }
    return release.bundle;
  }

  static SavedState saved_in(const Outcome& outcome)
  {
    SavedState saved;
    const Observation* bytes = outcome.find<seen::StateBytes>();
    if (bytes == nullptr || !wire::decode(bytes->text, saved)) {
      return {};
    }
    std::erase_if(saved.state, [&](const StateProperty& property) {
      return property.key - 1U >= saved.uris.size() || property.type - 1U >= saved.uris.size();
    });
    return saved;
  }

  Plugin plugin_;
  ProcessExecutor executor_;
};

} // namespace

void carry_session_over(const Release& old_release, const Release& new_release, const Limits& limits,
                        Findings& findings)
{
  Sessions before{old_release, limits, "old"};
  Sessions after{new_release, limits, "new"};
  std::optional<SavedState> state = before.save_adjusted();
  if (!state) {
    findings.give_up("compat", "the old release does not get as far as saving a session");
    return;
  }
  // The files of a state go with the process that saved it.
  if (std::erase_if(state->state, [&](const StateProperty& property) {
        return state->uris[property.type - 1] == LV2_ATOM__Path;
      }) > 0) {
    findings.skip("compat", "paths were left out of the state that was carried over");
  }
  const Plugin& author = before.plugin();
  check_upgrade({.old_new_session = before.open(author, nullptr),
                 .old_opened = before.open(author, &*state),
                 .old_opened_again = before.open(author, &*state),
                 .new_session = after.open(author, nullptr),
                 .opened = after.open(author, &*state)},
                findings);
}

} // namespace lv2check
