#include "validator/search/ui/moves.hpp"

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

Point within_screen(Point point)
{
  const Point first = ui_screen.corner;
  return {std::clamp(point.x, first.x, first.x + ui_screen.width - 1),
          std::clamp(point.y, first.y, first.y + ui_screen.height - 1)};
}

Step drag_to(Point place, Point end, Modifier held = Modifier::none)
{
  return step::Drag{place, within_screen(end), held};
}

} // namespace

Step nudge_at(Point place)
{
  constexpr std::int32_t way = 24;
  return drag_to(place, {place.x + way, place.y - way});
}

std::vector<Move> moves_at(Point place, const Area& ui)
{
  // A knob takes about 200 pixels from end to end, and a fader ends inside the UI.
  constexpr std::int32_t beyond = 250;
  const step::Click double_click{place, Button::left, true};
  return {{drag_to(place, {ui.width + beyond, -beyond})},
          {drag_to(place, {-beyond, ui.height + beyond})},
          {step::Click{place, Button::right}},
          {step::Wheel{place, 5}, step::Wheel{place, -10}},
          {double_click, step::Type{place, {"9", "9", "9", "9", "9", "9", "Return"}}},
          {step::Click{place},
           step::Type{place, {"Up", "Right", "Page_Up", "End", "Down", "Left", "Page_Down", "Home", "space"}}},
          {drag_to(place, {place.x, -beyond}), drag_to(place, {place.x, ui.height + beyond})},
          {drag_to(place, {ui.width + beyond, place.y}), drag_to(place, {-beyond, place.y})},
          {step::Click{place, Button::left, false, Modifier::control},
           step::Click{place, Button::left, false, Modifier::shift}},
          {step::Click{place, Button::middle}},
          {drag_to(place, {place.x - beyond, place.y + beyond}, Modifier::shift),
           drag_to(place, {place.x + beyond, place.y - beyond}, Modifier::control)},
          {double_click, step::Type{place, {"BackSpace", "Delete", "-", "a", ".", "Return", "Tab", "Escape"}}}};
}

std::vector<Move> choices_from(const Area& menu, const Move& opening)
{
  constexpr std::int32_t entry_height = 20;
  constexpr std::int32_t most_choices = 4;
  const std::int32_t choices = std::clamp(menu.height / entry_height, 1, most_choices);
  std::vector<Move> moves;
  for (std::int32_t choice = 0; choice < choices; ++choice) {
    const std::int32_t down =
      choices == 1 ? menu.height / 2 : entry_height / 2 + (menu.height - entry_height) * choice / (choices - 1);
    moves.emplace_back(opening).emplace_back(step::Click{within_screen({menu.centre().x, menu.corner.y + down})});
  }
  return moves;
}

Step random_gesture(Point place, Random& random)
{
  const auto around = [&](Point centre, std::int32_t reach) {
    const auto offset = [&] {
      return static_cast<std::int32_t>(random.below(2 * static_cast<std::size_t>(reach) + 1)) - reach;
    };
    return within_screen({centre.x + offset(), centre.y + offset()});
  };
  const Point near = around(place, 20);
  switch (random.below(5)) {
  case 0: return step::Click{near, random.pick(std::array{Button::left, Button::right}), random.one_in(3)};
  case 1: return step::Wheel{near, random.pick(std::array<std::int8_t, 4>{-30, -1, 1, 30})};
  case 2:
    return step::Type{
      near, {std::string(1, random.pick(std::string_view{"0123456789abcdefghijklmnopqrstuvwxyz"})), "Return"}};
  default: return drag_to(near, around(near, 120));
  }
}

} // namespace lv2check
