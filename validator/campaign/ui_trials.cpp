#include "validator/campaign/ui_trials.hpp"

#include "validator/campaign/coverage_report.hpp"
#include "validator/model/contents.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/scenarios/ui_scenarios.hpp"
#include "validator/search/ui/ui_search.hpp"

#include <lv2/port-props/port-props.h>

#include <chrono>

namespace lv2check {
namespace {

/// Enough for a UI that draws by a timer to do so in each round.
constexpr std::uint8_t redraws_of_a_short_round = 6;

class UiCampaign {
public:
  UiCampaign(const Resource& ui, Hunt& hunt, ProcessExecutor& executor, std::uint64_t factor, std::uint32_t seed)
    : plugin_{executor.plugin()}, opening_{std::string{ui.term().text()}}, hunt_{hunt}, ledger_{executor.ledger()},
      factor_{factor}, random_{seed, opening_.uri}, coverage_{code_map_of(linked_path(ui_binary(ui)))},
      seconds_{std::max(executor.limits().call_seconds, Limits{}.call_seconds) *
               static_cast<double>(budget::ui_time.amount * factor)}
  {}

  std::optional<UiUse> play(Findings& findings)
  {
    const Outcome first = play_watched(watching_a_ui(plugin_, opening_, ledger_)).outcome;
    const Observation* look = first.find<seen::UiPicture>();
    const std::optional<Picture> picture = look != nullptr ? picture_in(*look) : std::nullopt;
    if (!picture) {
      if (!first.has_any<seen::UiObstacle, seen::NoDescriptor>()) {
        findings.skip("ui", "a UI never showed, so it was not used");
      }
      return std::nullopt;
    }
    std::vector<Area> windows;
    first.each<seen::UiWindow>(
      [&](const seen::UiWindow& window, const Observation&) { windows.push_back(window.area); });

    UiSearch search{*picture, windows, factor_, random_, ledger_};
    make_gestures(search);
    play_watched(handling_ui_windows(plugin_, opening_, picture->area, search.telling_gestures()));
    for (Scenario& scenario : sparing_ui_scenarios(plugin_, opening_)) {
      hunt_.play({std::move(scenario.name), std::move(scenario.script), &oracle::ui});
    }
    for (const Scenario& scenario :
         {redrawing_a_ui(plugin_, opening_, redraws_of_a_short_round), reopening_a_ui(plugin_, opening_)}) {
      hunt_.play({scenario.name, scenario.script, &oracle::ui_growth});
    }
    return summary(std::get<seen::UiPicture>(look->fact), *picture, search);
  }

private:
  struct Played {
    Script script;
    Outcome outcome{{{seen::Abandoned{}}}};
    std::vector<std::uint32_t> steps_with_new_code{};
    bool has_met_fault = false;
  };

  /// With breakpoints in the UI's library, for as long as it bears them.
  Played play_watched(const Scenario& scenario)
  {
    Trial trial{scenario.name, scenario.script, &oracle::ui};
    std::optional<Examination> examination =
      hunt_.play_once(trial, has_breakpoints_ ? coverage_.unreached_offsets() : std::vector<std::uint32_t>{});
    if (!examination) {
      return {trial.script};
    }
    const Suspect* fatal = examination->fatal_fault();
    const bool has_met_fault = fatal != nullptr && hunt_.knows(fatal->draft);
    if (fatal != nullptr && !has_met_fault && std::exchange(has_breakpoints_, false)) {
      ledger_.note(budget::ui_breakpoints, 0);
      return play_watched(scenario);
    }
    Feedback feedback = coverage_.take(examination->outcome);
    return {std::move(trial.script), std::move(examination->outcome), std::move(feedback.steps), has_met_fault};
  }

  void make_gestures(UiSearch& search)
  {
    // Triage is no slowness of the UI's.
    std::chrono::duration<double> time{};
    std::uint64_t endings = 0;
    for (std::vector<Step> steps = search.next(); !steps.empty() && !hunt_.is_stopped(); steps = search.next()) {
      if (endings == budget::ui_endings.amount * factor_) {
        ledger_.note(budget::ui_endings, endings);
        return;
      }
      if (time.count() > seconds_) {
        ledger_.note(budget::ui_time, search.gestures());
        return;
      }
      const auto start = std::chrono::steady_clock::now() - hunt_.time_in_triage();
      const Played played = play_watched({"gestures in a UI", using_a_ui(plugin_, opening_, steps)});
      time += std::chrono::steady_clock::now() - hunt_.time_in_triage() - start;
      search.learn(played.script, played.outcome, played.steps_with_new_code, played.has_met_fault);
      endings += played.outcome.is_whole() ? 0U : 1U;
    }
  }

  UiUse summary(const seen::UiPicture& look, const Picture& picture, const UiSearch& search) const
  {
    UiUse use{.uri = opening_.uri,
              .width = look.width,
              .height = look.height,
              .open_seconds = look.is_blank ? std::nullopt : std::optional{look.seconds},
              .gestures = search.gestures(),
              .coverage = summarise_coverage(coverage_, coverage_.reached(), coverage_.reached()),
              .screenshot = png_of(picture)};
    for (const Port* port : settable_ports(plugin_)) {
      const bool is_moved = search.moved().contains({port->index.value_or(0), ""});
      if (port->kind == PortKind::control && (is_moved || !port->has_property(LV2_PORT_PROPS__notOnGUI))) {
        (is_moved ? use.moved : use.unmoved).push_back(port->symbol);
      }
    }
    for (const Parameter& parameter : reachable_parameters(plugin_)) {
      const auto is_it = [&](const UiSearch::Target& target) { return target.second == parameter.uri; };
      (std::any_of(search.moved().begin(), search.moved().end(), is_it) ? use.moved : use.unmoved)
        .push_back(parameter.uri);
    }
    return use;
  }

  const Plugin& plugin_;
  const step::OpenUi opening_;
  Hunt& hunt_;
  Ledger& ledger_;
  const std::uint64_t factor_;
  Random random_;
  Coverage coverage_;
  const double seconds_;
  bool has_breakpoints_ = true;
};

} // namespace

std::optional<UiUse> use_ui(const Resource& ui, Hunt& hunt, ProcessExecutor& executor, std::uint64_t factor,
                            std::uint32_t seed, Findings& findings)
{
  return UiCampaign{ui, hunt, executor, factor, seed}.play(findings);
}

} // namespace lv2check
