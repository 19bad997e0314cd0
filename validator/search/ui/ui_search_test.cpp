#include "validator/search/ui/places.hpp"
#include "validator/search/ui/ui_search.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace lv2check {
namespace {

constexpr Area test_knob{{200, 120}, 32, 32};
constexpr Area test_label{{20, 20}, 80, 8};

Picture panel_with(std::initializer_list<Area> shapes)
{
  Picture picture{{{}, 400, 300}};
  for (std::int32_t y = 0; y < picture.area.height; ++y) {
    for (std::int32_t x = 0; x < picture.area.width; ++x) {
      const bool is_lit = std::any_of(shapes.begin(), shapes.end(), [&](const Area& shape) {
        return shape.contains({x, y});
      });
      // The panel has a grain, as a photograph would.
      picture.pixels.append(3, is_lit ? 'z' : static_cast<char>((x + y) % 2 * 20));
    }
  }
  return picture;
}

std::ptrdiff_t count_at_knob(const std::vector<Step>& steps)
{
  return std::count_if(steps.begin(), steps.end(), [](const Step& step) { return test_knob.contains(point_of(step)); });
}

std::uint32_t first_at_knob(const std::vector<Step>& steps)
{
  return static_cast<std::uint32_t>(
    std::find_if(steps.begin(), steps.end(), [](const Step& step) { return test_knob.contains(point_of(step)); }) -
    steps.begin());
}

TEST(Places, AKnobComesBeforeALabel)
{
  const std::vector<Area> controls = likely_controls(panel_with({test_label, test_knob}), {});
  ASSERT_EQ(controls.size(), 2);
  EXPECT_TRUE(is_near(controls[0].centre(), test_knob.centre()));
  EXPECT_TRUE(is_near(controls[1].centre(), test_label.centre()));
}

TEST(Places, OnAnotherPageOnlyWhatIsNewCounts)
{
  const Picture first = panel_with({test_knob});
  const std::vector<Area> controls = likely_controls(panel_with({test_label, test_knob}), {}, &first);
  ASSERT_EQ(controls.size(), 1);
  EXPECT_TRUE(is_near(controls[0].centre(), test_label.centre()));
}

TEST(UiSearch, StaysWithThePlacesThatAnswer)
{
  Random random{1, "ui"};
  Ledger ledger;
  UiSearch search{panel_with({test_label, test_knob}), {}, 1, random, ledger};
  const Script sweep{{}, search.next()};
  const Outcome outcome{
    {{seen::UiWrite{.port = 2, .is_asked = true}, {.step = first_at_knob(sweep.steps)}}}, "", {.step = 1000}};
  search.learn(sweep, outcome, {}, false);

  EXPECT_EQ(search.moved().size(), 1);
  const std::vector<Step> later = search.next();
  EXPECT_GT(count_at_knob(later), 15);
  EXPECT_GT(5 * count_at_knob(later), 4 * std::ssize(later));
}

TEST(UiSearch, GoesOnWithoutAControlThatCrashes)
{
  Random random{1, "ui"};
  Ledger ledger;
  UiSearch search{panel_with({test_label, test_knob}), {}, 1, random, ledger};
  const Script sweep{{}, search.next()};
  search.learn(sweep, {{{seen::Crash{}}}, "", {.step = first_at_knob(sweep.steps)}}, {}, true);

  const std::vector<Step> rest = search.next();
  EXPECT_EQ(count_at_knob(rest), 0);
  EXPECT_GT(rest.size(), sweep.steps.size() * 9 / 10);
}

TEST(Picture, AMarkRingsTheGestureAndLeavesItsMiddle)
{
  const Picture plain = panel_with({});
  Picture marked = plain;
  mark_gestures(marked, {{}, {step::Click{{50, 50}}, step::Drag{{390, 290}, {900, 700}}}});
  EXPECT_EQ(marked.contrast({50, 50}, plain, {50, 50}), 0);
  EXPECT_GT(marked.contrast({60, 50}, plain, {60, 50}), 200);
  EXPECT_GT(marked.contrast({395, 294}, plain, {395, 294}), 200);
}

} // namespace
} // namespace lv2check
