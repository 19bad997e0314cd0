#pragma once

#include "validator/protocol/step_traits.hpp"

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The steps that concern the UI of the selected instance. Whenever one is idled, so is the other instance's.
namespace lv2check {

/// In pixels, from the top left corner of the UI. It may lie outside.
struct Point {
  std::int32_t x = 0;
  std::int32_t y = 0;

  bool operator==(const Point&) const = default;
};

struct Area {
  Point corner{};
  std::int32_t width = 0;
  std::int32_t height = 0;

  Point centre() const { return {corner.x + width / 2, corner.y + height / 2}; }
  bool contains(Point point) const
  {
    return point.x >= corner.x && point.x < corner.x + width && point.y >= corner.y && point.y < corner.y + height;
  }
};

/// The screen, as the UI sees it. There is room to drag beyond each edge.
constexpr Area ui_screen{{-256, -256}, 2048, 1408};

enum class Button : std::uint8_t { left, middle, right };

constexpr std::string_view name_of(Button value)
{
  switch (value) {
  case Button::left: return "left";
  case Button::middle: return "middle";
  case Button::right: return "right";
  }
  return {};
}

/// A key that is held during a gesture.
enum class Modifier : std::uint8_t { none, shift, control };

constexpr std::string_view name_of(Modifier value)
{
  switch (value) {
  case Modifier::none: return "none";
  case Modifier::shift: return "shift";
  case Modifier::control: return "control";
  }
  return {};
}

/// X11's number for a key that needs no shift, by its character or its name. It is 0 for any other word.
constexpr std::uint32_t keysym_of(std::string_view word)
{
  constexpr std::string_view characters = "0123456789abcdefghijklmnopqrstuvwxyz-.,/=";
  constexpr auto names = std::to_array<std::pair<std::string_view, std::uint32_t>>({{"space", 0x20},
                                                                                    {"BackSpace", 0xFF08},
                                                                                    {"Tab", 0xFF09},
                                                                                    {"Return", 0xFF0D},
                                                                                    {"Escape", 0xFF1B},
                                                                                    {"Home", 0xFF50},
                                                                                    {"Left", 0xFF51},
                                                                                    {"Up", 0xFF52},
                                                                                    {"Right", 0xFF53},
                                                                                    {"Down", 0xFF54},
                                                                                    {"Page_Up", 0xFF55},
                                                                                    {"Page_Down", 0xFF56},
                                                                                    {"End", 0xFF57},
                                                                                    {"shift", 0xFFE1},
                                                                                    {"control", 0xFFE3},
                                                                                    {"Delete", 0xFFFF}});
  for (const auto& [name, keysym] : names) {
    if (name == word) {
      return keysym;
    }
  }
  return word.size() == 1 && characters.find(word) != std::string_view::npos ? static_cast<std::uint32_t>(word[0]) : 0;
}

namespace step {

/// Instantiates a UI and tells it the value of each control.
struct OpenUi {
  static constexpr std::string_view name = "open-ui";
  static constexpr StepTraits traits{Role::stage, {Need::closed_ui}};

  std::string uri{};
  bool omits_optional = false; ///< It gets a parent, and otherwise only the features that it requires.

  bool operator==(const OpenUi&) const = default;
};

struct IdleUi {
  static constexpr std::string_view name = "idle-ui";
  static constexpr StepTraits traits{Role::call, {Need::open_ui}};

  std::uint8_t rounds = 1;
  bool operator==(const IdleUi&) const = default;
};

struct CloseUi {
  static constexpr std::string_view name = "close-ui";
  static constexpr StepTraits traits{Role::closing, {Need::open_ui}};

  bool operator==(const CloseUi&) const = default;
};

/// Idles until the UI has drawn itself, and takes a picture. No gesture comes before that.
struct LookAtUi {
  static constexpr std::string_view name = "look-at-ui";
  static constexpr StepTraits traits{Role::call, {Need::open_ui}};

  bool operator==(const LookAtUi&) const = default;
};

/// Exposes its windows, and idles.
struct RedrawUi {
  static constexpr std::string_view name = "redraw-ui";
  static constexpr StepTraits traits{Role::call, {Need::open_ui}};

  std::uint8_t times = 1;
  bool operator==(const RedrawUi&) const = default;
};

/// As far as the window's own limits allow.
struct ResizeUi {
  static constexpr std::string_view name = "resize-ui";
  static constexpr StepTraits traits{Role::call, {Need::open_ui}};

  std::uint16_t width = 0;
  std::uint16_t height = 0;
  bool operator==(const ResizeUi&) const = default;
};

/// Hides the window, idles, and shows it again.
struct HideUi {
  static constexpr std::string_view name = "hide-ui";
  static constexpr StepTraits traits{Role::call, {Need::open_ui}};

  bool operator==(const HideUi&) const = default;
};

constexpr StepTraits gesture_traits{Role::call, {Need::open_ui, Need::hand}};

struct Click {
  static constexpr std::string_view name = "click";
  static constexpr StepTraits traits = gesture_traits;

  Point at{};
  Button button = Button::left;
  bool is_double = false;
  Modifier held = Modifier::none;
  bool operator==(const Click&) const = default;
};

struct Drag {
  static constexpr std::string_view name = "drag";
  static constexpr StepTraits traits = gesture_traits;

  Point at{};
  Point to{};
  Modifier held = Modifier::none;
  bool operator==(const Drag&) const = default;
};

struct Wheel {
  static constexpr std::string_view name = "wheel";
  static constexpr StepTraits traits = gesture_traits;

  Point at{};
  std::int8_t notches = 1; ///< Upwards.
  bool operator==(const Wheel&) const = default;
};

/// Presses keys in turn, with the pointer at a place.
struct Type {
  static constexpr std::string_view name = "key";
  static constexpr StepTraits traits = gesture_traits;

  Point at{};
  std::vector<std::string> keys{}; ///< As `keysym_of` takes them.
  bool operator==(const Type&) const = default;
};

} // namespace step
} // namespace lv2check
