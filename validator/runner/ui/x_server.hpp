#pragma once

#include "validator/protocol/ui_steps.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// The host's own connection to the X server. Any thread may use it.
//
// It goes through XCB, since a UI may replace Xlib's error handler and would then be blamed for our errors. XCB is
// loaded only when a UI is opened, and so that no plugin can lean on it.
namespace lv2check::runner::x {

using WindowId = std::uint32_t;

struct WindowInfo {
  WindowId id = 0;
  Area area{}; ///< Within its parent.
  bool is_visible = false;
  bool is_popup = false; ///< No window manager would have a say in it.

  /// For one on the top level.
  bool is_dialog() const { return is_visible && !is_popup; }
};

/// A width or height of 0 is no limit.
struct SizeLimits {
  std::int32_t least_width = 0;
  std::int32_t least_height = 0;
  std::int32_t most_width = 0;
  std::int32_t most_height = 0;
};

enum class Input : std::uint8_t { key_press = 2, key_release, button_press, button_release, motion };

/// Returns once the server has done all that was asked, and has sent the events of that.
void sync();

/// The server gives each connection a range of ids, which the high bits tell.
constexpr std::uint32_t client_of(WindowId window)
{
  return window >> 18U;
}

WindowId root();
std::optional<WindowInfo> describe(WindowId window);
/// From the bottom up.
std::vector<WindowInfo> children_of(WindowId window);
WindowId parent_of(WindowId window);
SizeLimits size_limits(WindowId window);

WindowId create_window(Area area);
void destroy(WindowId window);
void set_visible(WindowId window, bool is_visible);
void raise(WindowId window);
void resize(WindowId window, std::int32_t width, std::int32_t height);
void reparent(WindowId window, WindowId parent);
void expose(WindowId window);
/// As a window manager does for its close button. Returns false if the window has none.
bool ask_to_close(WindowId window);

/// Red, green and blue for each pixel of an area that lies on the screen.
std::string pixels_of(Area area);
/// Those of all the pixmaps of the window's owner.
std::uint64_t pixmap_bytes(WindowId window);

/// Of the extension that a request's number belongs to, if it is one that UIs use.
std::string_view extension_name(std::uint8_t request);

/// Through XTEST. `detail` is the button or the key's code, and `point` is on the screen.
void fake(Input input, std::uint8_t detail, Point point = {});
/// It is 0 if the keyboard lacks the key.
std::uint8_t key_code(std::uint32_t keysym);

} // namespace lv2check::runner::x
