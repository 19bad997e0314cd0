#include "validator/search/ui/ui_search.hpp"

#include "validator/search/ui/places.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// The ranks of plans. Those of `moves_at` count up from `answer_rank`.
constexpr std::size_t sweep_rank = 0;
constexpr std::size_t discovery_rank = 1;
constexpr std::size_t answer_rank = 2;
/// A place that has moved nothing new gets its moves so much later.
constexpr std::size_t delay_without_a_write = 3;
constexpr std::size_t random_rank = 100;

constexpr std::size_t random_moves_at_a_place = 4;
constexpr std::size_t most_telling_gestures = 3;
/// Each gets its share of `ui-gestures`, and must leave some for the controls.
constexpr std::size_t most_pages = 6;
constexpr std::size_t places_on_a_page = 12;
/// So that what the first of those scripts discovers can still be followed.
constexpr std::uint64_t scripts_after_the_sweep = 2;

/// Around a place that is in no shape.
constexpr std::int32_t reach_of_a_fault = 16;

std::uint64_t count_gestures(const Move& move)
{
  return static_cast<std::uint64_t>(std::count_if(move.begin(), move.end(), is_gesture));
}

} // namespace

UiSearch::UiSearch(Picture picture, std::span<const Area> windows, std::uint64_t factor, Random& random, Ledger& ledger)
  : picture_{std::move(picture)}, controls_{likely_controls(picture_, windows)}, random_{random}, ledger_{ledger},
    allowance_{budget::ui_gestures.amount * factor}
{
  // The rest is for the controls that look like none.
  const std::size_t most_places = budget::ui_places.amount * factor;
  std::vector<Point> places(std::min(controls_.size(), most_places * 3 / 4));
  std::transform(controls_.begin(), controls_.begin() + std::ssize(places), places.begin(),
                 [](const Area& area) { return area.centre(); });
  ledger.note(budget::ui_places, places.size(), controls_.size());
  fill_gaps(picture_, places, most_places);
  // A click right after a drag would be a double click.
  for (const Point place : places) {
    queue_.push_back({{nudge_at(place)}});
  }
  for (const Point place : places) {
    queue_.push_back({{step::Click{place}}});
  }
}

bool UiSearch::is_avoided(const Plan& plan) const
{
  const auto is_at_a_fault = [&](const Step& step) {
    return is_gesture(step) && std::any_of(avoided_.begin(), avoided_.end(),
                                           [&](const Area& area) { return area.contains(point_of(step)); });
  };
  return std::any_of(plan.move.begin(), plan.move.end(), is_at_a_fault);
}

std::vector<Step> UiSearch::next()
{
  std::erase_if(queue_, [&](const Plan& plan) { return is_avoided(plan); });
  std::stable_sort(queue_.begin(), queue_.end(),
                   [](const Plan& left, const Plan& right) { return left.rank < right.rank; });
  // The sweep and the looks at other pages have scripts to themselves.
  const auto stage = [&] { return queue_.empty() ? answer_rank : std::min(queue_.front().rank, answer_rank); };
  const std::size_t own_stage = stage();
  const std::uint64_t most = own_stage == sweep_rank ? 2 * budget::ui_places.amount
                                                     : std::min(budget::ui_gestures.amount / scripts_after_the_sweep,
                                                                allowance_ - std::min(allowance_, spent_));
  under_way_.clear();
  for (std::uint64_t count = 0; count < most && !queue_.empty() && stage() == own_stage; queue_.pop_front()) {
    count += count_gestures(under_way_.emplace_back(std::move(queue_.front())).move);
  }
  if (under_way_.empty()) {
    std::uint64_t wanted = spent_;
    for (const Plan& plan : queue_) {
      wanted += plan.rank < random_rank ? count_gestures(plan.move) : 0;
    }
    ledger_.note(budget::ui_gestures, spent_, wanted);
  }

  // A page stays until another is chosen, so the first one's moves come first and each other's together.
  const auto page_of = [](const Plan& plan) {
    const Point tab = plan.way.empty() ? Point{} : point_of(plan.way.front());
    return std::tuple{!plan.way.empty(), tab.x, tab.y};
  };
  std::stable_sort(under_way_.begin(), under_way_.end(),
                   [&](const Plan& left, const Plan& right) { return page_of(left) < page_of(right); });
  std::vector<Step> steps;
  made_.clear();
  for (std::size_t index = 0; index < under_way_.size(); ++index) {
    const Plan& plan = under_way_[index];
    if (index == 0 || plan.way != under_way_[index - 1].way) {
      steps.insert(steps.end(), plan.way.begin(), plan.way.end());
      made_.insert(made_.end(), count_gestures(plan.way), {index, plan.move.size()});
    }
    for (std::size_t position = 0; position < plan.move.size(); ++position) {
      steps.push_back(plan.move[position]);
      made_.insert(made_.end(), is_gesture(plan.move[position]) ? 1 : 0, {index, position});
    }
  }
  return steps;
}

/// `gesture_at` counts the gestures up to each step. The keys are such counts.
std::map<std::size_t, UiSearch::Answer> UiSearch::answers_in(const Outcome& outcome,
                                                             const std::vector<std::size_t>& gesture_at,
                                                             std::span<const std::uint32_t> steps_with_new_code)
{
  std::map<std::size_t, Answer> answers;
  const auto answer_at = [&](std::uint32_t step) -> Answer& {
    return answers[step < gesture_at.size() ? gesture_at[step] : 0];
  };
  outcome.each<seen::UiWrite>([&](const seen::UiWrite& write, const Observation& observation) {
    if (write.is_asked) {
      Answer& answer = answer_at(observation.moment.step);
      answer.has_written = true;
      answer.has_moved_more = moved_.emplace(write.port, observation.text).second || answer.has_moved_more;
    }
  });
  outcome.each<seen::UiWindow>([&](const seen::UiWindow& window, const Observation& observation) {
    const auto is_same = [&](const Area& known) { return known.corner == window.area.corner; };
    if (window.is_popup && ui_screen.contains(window.area.corner) &&
        std::none_of(menus_.begin(), menus_.end(), is_same)) {
      menus_.push_back(window.area);
      answer_at(observation.moment.step).menu = window.area;
    }
  });
  for (const std::uint32_t step : steps_with_new_code) {
    answer_at(step).has_new_code = true;
  }
  answers.erase(0);
  return answers;
}

void UiSearch::learn(const Script& script, const Outcome& outcome, std::span<const std::uint32_t> steps_with_new_code,
                     bool has_met_fault)
{
  // What comes of closing the UI is no answer to the last gesture.
  std::vector<std::size_t> gesture_at;
  std::size_t count = 0;
  for (std::size_t step = 0;
       step < script.steps.size() && step <= outcome.last_moment.step && !is_a<step::CloseUi>(script.steps[step]);
       ++step) {
    count += is_gesture(script.steps[step]) ? 1U : 0U;
    gesture_at.push_back(count);
  }
  count = std::min(count, made_.size());
  gestures_ += count;
  spent_ += under_way_.front().rank != sweep_rank ? count : 0;

  const bool has_ended_in_gesture = !outcome.is_whole() && count > 0 && outcome.last_moment.step < gesture_at.size();
  if (has_ended_in_gesture) {
    const Made& last = made_[count - 1];
    queue_.insert(queue_.begin(), under_way_.begin() + static_cast<std::ptrdiff_t>(last.plan) + 1, under_way_.end());
    if (const Move& move = under_way_[last.plan].move; has_met_fault && last.position < move.size()) {
      avoid(point_of(move[last.position]));
    }
  }
  for (const auto& [number, answer] : answers_in(outcome, gesture_at, steps_with_new_code)) {
    if (number <= count && made_[number - 1].position < under_way_[made_[number - 1].plan].move.size()) {
      follow(under_way_[made_[number - 1].plan], made_[number - 1].position, answer);
    }
  }
  for (const Observation& observation : outcome.observations) {
    const std::size_t number = observation.moment.step < gesture_at.size() ? gesture_at[observation.moment.step] : 0;
    if (const std::optional<Picture> page = number > 0 && number <= count ? picture_in(observation) : std::nullopt) {
      add_page(under_way_[made_[number - 1].plan].move, *page);
    }
  }
}

void UiSearch::follow(const Plan& plan, std::size_t position, const Answer& answer)
{
  const Step& gesture = plan.move[position];
  const Point place = point_of(gesture);
  if (answer.menu) {
    for (Move& choice : choices_from(
           *answer.menu, {plan.move.begin(), plan.move.begin() + static_cast<std::ptrdiff_t>(position) + 1})) {
      queue_.push_back({std::move(choice), plan.way, answer_rank + delay_without_a_write - 1});
    }
    return;
  }
  if (position > 0 || (!answer.has_moved_more && !answer.has_new_code)) {
    return;
  }
  if (answer.has_moved_more && plan.way.empty() && telling_gestures_.size() < most_telling_gestures) {
    telling_gestures_.push_back(gesture);
  }
  if (plan.rank == sweep_rank && is_a<step::Click>(gesture) && !answer.has_written && pages_++ < most_pages) {
    queue_.push_back({{gesture, step::LookAtUi{}}, {}, discovery_rank});
  }
  if (std::any_of(answering_places_.begin(), answering_places_.end(),
                  [&](Point known) { return is_near(known, place); })) {
    return;
  }
  answering_places_.push_back(place);
  std::size_t rank = answer_rank + (answer.has_moved_more ? 0 : delay_without_a_write);
  for (Move& move : moves_at(place, picture_.area)) {
    queue_.push_back({std::move(move), plan.way, rank++});
  }
  for (std::size_t count = 0; count < random_moves_at_a_place; ++count) {
    queue_.push_back({{random_gesture(place, random_)}, plan.way, random_rank});
  }
}

/// For a click that wrote nothing and ran new code, and may have been on a tab.
void UiSearch::add_page(const Move& way, const Picture& page)
{
  const bool is_comparable = page.area.width == picture_.area.width && page.area.height == picture_.area.height;
  std::vector<Area> controls = likely_controls(page, {}, is_comparable ? &picture_ : nullptr);
  std::erase_if(controls, [&](const Area& area) { return area.contains(point_of(way.front())); });
  ledger_.note(budget::ui_places, places_on_a_page, controls.size());
  controls.resize(std::min(controls.size(), places_on_a_page));
  for (const Area& control : controls) {
    queue_.push_back({{nudge_at(control.centre())}, way, answer_rank + 1});
  }
  for (const Area& control : controls) {
    queue_.push_back({{step::Click{control.centre()}}, way, answer_rank + 2});
  }
}

void UiSearch::avoid(Point place)
{
  avoided_.push_back(
    {{place.x - reach_of_a_fault, place.y - reach_of_a_fault}, 2 * reach_of_a_fault, 2 * reach_of_a_fault});
  const Area* smallest = nullptr;
  for (const Area& control : controls_) {
    if (control.contains(place) &&
        (smallest == nullptr || control.width * control.height < smallest->width * smallest->height)) {
      smallest = &control;
    }
  }
  if (smallest != nullptr) {
    avoided_.push_back(*smallest);
  }
}

} // namespace lv2check
