#include "validator/runner/ui/hand.hpp"

#include "validator/runner/ui/ui_frame.hpp"

#include <algorithm>
#include <cstdlib>

namespace lv2check::runner {
namespace {

constexpr std::uint8_t wheel_up = 4;
constexpr std::uint8_t wheel_down = 5;

/// Many UIs draw each motion. A long drag gathers speed, so that its few motions still pass through a knob's values.
constexpr std::int32_t pixels_of_a_motion = 12;
constexpr std::int32_t most_motions = 10;

std::uint8_t number_of(Button button)
{
  return static_cast<std::uint8_t>(static_cast<unsigned>(button) + 1);
}

void set_key(std::string_view name, bool is_down)
{
  if (const std::uint32_t keysym = keysym_of(name); keysym != 0) {
    x::fake(is_down ? x::Input::key_press : x::Input::key_release, x::key_code(keysym));
  }
}

void press_and_release(std::uint8_t button)
{
  x::fake(x::Input::button_press, button);
  x::fake(x::Input::button_release, button);
}

} // namespace

void move_pointer(Point point)
{
  x::fake(x::Input::motion, 0, on_screen(point));
}

void press_key(std::string_view name)
{
  set_key(name, true);
  set_key(name, false);
}

void Hand::operator()(const step::Click& click) const
{
  const std::uint8_t button = number_of(click.button);
  move_pointer(click.at);
  set_key(name_of(click.held), true);
  if (click.is_double) {
    // With no drawing between the two, as that could take longer than a double click may.
    press_and_release(button);
  }
  x::fake(x::Input::button_press, button);
  let_ui_answer_();
  x::fake(x::Input::button_release, button);
  set_key(name_of(click.held), false);
}

void Hand::operator()(const step::Drag& drag) const
{
  const Point way{drag.to.x - drag.at.x, drag.to.y - drag.at.y};
  const std::int32_t motions =
    std::clamp(std::max(std::abs(way.x), std::abs(way.y)) / pixels_of_a_motion, 2, most_motions);
  move_pointer(drag.at);
  set_key(name_of(drag.held), true);
  x::fake(x::Input::button_press, number_of(Button::left));
  for (std::int32_t motion = 1; motion <= motions; ++motion) {
    const auto part_of = [&](std::int32_t length) { return length * motion * motion / (motions * motions); };
    move_pointer({drag.at.x + part_of(way.x), drag.at.y + part_of(way.y)});
  }
  let_ui_answer_();
  x::fake(x::Input::button_release, number_of(Button::left));
  set_key(name_of(drag.held), false);
}

void Hand::operator()(const step::Wheel& wheel) const
{
  move_pointer(wheel.at);
  for (int notch = 0; notch < std::abs(wheel.notches); ++notch) {
    press_and_release(wheel.notches > 0 ? wheel_up : wheel_down);
  }
}

void Hand::operator()(const step::Type& typing) const
{
  move_pointer(typing.at);
  for (const std::string& key : typing.keys) {
    press_key(key);
  }
}

} // namespace lv2check::runner
