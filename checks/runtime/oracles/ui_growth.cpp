// What a UI keeps more of each time that it is drawn or opened. What a toolkit sets up once does not count.

#include "checks/runtime/oracles/oracle.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/text.hpp"
#include "validator/script/scenarios/ui_scenarios.hpp"

#include <lv2/ui/ui.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule ui_left_behind{{
  .id = "ui/left-behind",
  .severity = Severity::warning,
  .spec = LV2_UI_PREFIX "UI",
  .summary = "A UI that is closed leaves no thread and no window",
  .help = "in cleanup(), stop and join each thread, destroy each window, and close the display",
  .details = "The UI is opened ten times. Threads and hidden windows count only if each opening adds one, as toolkits "
             "keep some for good. They get over a second to go.",
}};

constexpr std::string_view growth_by_opening = "opening";
constexpr std::string_view growth_by_redraw = "redraw";
constexpr std::string_view threads_left = "threads";

const Rule ui_memory{{
  .id = "ui/memory-growth",
  .severity = Severity::error,
  .spec = LV2_UI_PREFIX "UI",
  .summary = "A UI takes no more memory each time that it is drawn or opened",
  .help = "the host runs out of memory while the UI is open; free what each frame allocates, or keep it for the next",
  .details = "The heap, other private memory and pixmaps in the X server count. From 64 KiB for each redraw it is an "
             "error, and from 1 KiB a warning. From 768 KiB for each opening it is a warning, as the libraries that "
             "draw lose some of their own.",
  // An opening draws the UI, and a thread has a stack.
  .follows_from =
    [](const Draft& own, const Draft& other) {
      const std::string& cause = other.finding.identity.detail;
      return own.finding.identity.detail.ends_with(growth_by_opening) &&
             (other.rule == own.rule ? cause.ends_with(growth_by_redraw) && other.is_error()
                                     : other.rule == &ui_left_behind && cause.ends_with(threads_left));
    },
}};

constexpr std::int64_t kibibyte = 1024;
constexpr std::int64_t least_for_a_redraw = kibibyte;
constexpr std::int64_t grave_for_a_redraw = 64 * kibibyte;
constexpr std::int64_t least_for_an_opening = 768 * kibibyte;

/// A cache would be full by then.
constexpr std::uint8_t redraws_of_a_long_round = 40;
/// For one redraw. Long rounds of that would come near the memory limit.
constexpr std::int64_t beyond_any_cache = 2048 * kibibyte;
constexpr std::size_t least_rounds = 5;

struct Holding {
  seen::UiHoldings held;
  const Observation* observation;
};

template<class Kind>
std::vector<Holding> measures_after(const Playback& playback)
{
  std::vector<Holding> measures;
  playback.outcome.each<seen::UiHoldings>([&](const seen::UiHoldings& held, const Observation& observation) {
    if (const Step* step = step_at(playback.script, observation.moment.step); step != nullptr && is_a<Kind>(*step)) {
      measures.push_back({held, &observation});
    }
  });
  return measures.size() >= least_rounds ? measures : std::vector<Holding>{};
}

/// What every round but one has added at least. In that one, a cache may have been emptied.
template<class Number>
std::int64_t steady_growth_of(const std::vector<Holding>& measures, Number seen::UiHoldings::*amount)
{
  std::vector<std::int64_t> gains;
  for (std::size_t round = 1; round < measures.size(); ++round) {
    gains.push_back(
      static_cast<std::int64_t>(std::uint64_t{measures[round].held.*amount} - measures[round - 1].held.*amount));
  }
  std::sort(gains.begin(), gains.end());
  const bool has_grown = measures.back().held.*amount > measures.front().held.*amount;
  return has_grown ? gains[gains.front() >= 0 ? 1 : 0] : 0;
}

std::string size_text(std::int64_t bytes)
{
  return bytes >= 1000 * kibibyte ? fmt::format("{:.2g} MiB", static_cast<double>(bytes) / (kibibyte * kibibyte))
                                  : fmt::format("{} KiB", (bytes + kibibyte / 2) / kibibyte);
}

Draft& as_kept_by(Draft& draft, const Playback& playback, const Holding& last, std::string_view what)
{
  return as_measured_by(draft, last.observation->moment.step)
    .about(fmt::format("{} {}", first_opening(playback.script)->uri, what));
}

/// A stack is given only if it explains a good part of what a round adds.
void name_hoarder(Draft& draft, const Playback& playback, std::int64_t bytes_of_a_round)
{
  playback.outcome.each<seen::UiHoard>([&](const seen::UiHoard& hoard, const Observation& observation) {
    if (observation.moment.step == draft.step && hoard.bytes >= static_cast<std::uint64_t>(bytes_of_a_round / 8)) {
      draft.finding.allocation_stack = observation.stack;
    }
  });
}

void judge_redraws(const Playback& playback, const std::vector<Holding>& measures, const Bench& bench,
                   Findings& findings)
{
  const std::uint8_t times =
    std::get<step::RedrawUi>(playback.script.steps[measures.back().observation->moment.step]).times;
  const std::int64_t bytes = steady_growth_of(measures, &seen::UiHoldings::bytes);
  const std::int64_t each = bytes / std::max<std::int64_t>(times, 1);
  if (each < least_for_a_redraw) {
    return;
  }
  if (times < redraws_of_a_long_round && each < beyond_any_cache) {
    bench.follow_up(redrawing_a_ui(playback.plugin, *first_opening(playback.script), redraws_of_a_long_round));
    return;
  }
  Draft& draft = findings.add(ui_memory, {}, "the UI keeps about {} more each time that it is drawn", size_text(each));
  name_hoarder(as_kept_by(draft, playback, measures.back(), growth_by_redraw), playback, bytes);
  draft.lowered_to(each >= grave_for_a_redraw ? Severity::error : Severity::warning);
}

void judge_openings(const Playback& playback, const std::vector<Holding>& measures, Findings& findings)
{
  const Holding& last = measures.back();
  if (const std::int64_t threads = steady_growth_of(measures, &seen::UiHoldings::threads); threads > 0) {
    as_kept_by(findings.add(ui_left_behind, {}, "the UI leaves {} running each time that it is closed",
                            counted(static_cast<std::size_t>(threads), "thread")),
               playback, last, threads_left);
  }
  const std::int64_t windows = std::max<std::int64_t>(steady_growth_of(measures, &seen::UiHoldings::windows),
                                                      last.held.visible_windows > 0 ? 1 : 0);
  if (windows > 0) {
    as_kept_by(findings.add(ui_left_behind, {}, "the UI leaves {} behind when it is closed",
                            counted(static_cast<std::size_t>(windows), "window")),
               playback, last, "windows");
  }
  if (const std::int64_t bytes = steady_growth_of(measures, &seen::UiHoldings::bytes); bytes >= least_for_an_opening) {
    Draft& draft =
      findings.add(ui_memory, {}, "the UI keeps about {} more each time that it is opened", size_text(bytes));
    name_hoarder(as_kept_by(draft, playback, last, growth_by_opening), playback, bytes);
    draft.lowered_to(Severity::warning).advising("free images, fonts and contexts in cleanup()");
  }
}

void judge_ui_growth(const Playback& playback, const Bench& bench, Findings& findings)
{
  const Observation* any = playback.outcome.find<seen::UiHoldings>();
  if (any != nullptr && std::get<seen::UiHoldings>(any->fact).bytes == 0) {
    findings.skip(std::string{ui_memory.id}, "under a sanitizer, lv2check cannot tell how much memory is in use");
  }
  if (const std::vector<Holding> measures = measures_after<step::RedrawUi>(playback); !measures.empty()) {
    judge_redraws(playback, measures, bench, findings);
  }
  if (const std::vector<Holding> measures = measures_after<step::CloseUi>(playback); !measures.empty()) {
    judge_openings(playback, measures, findings);
  }
}

} // namespace

const Oracle oracle::ui_growth{
  .name = "ui-growth", .watch = {RuntimeKind::display}, .judge = judge_ui_growth, .shrinking = Shrinking::none};

} // namespace lv2check
