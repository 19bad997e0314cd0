#pragma once

#include "validator/protocol/facts.hpp"
#include "validator/runner/ui/x_server.hpp"

#include <string>
#include <vector>

namespace lv2check::runner {

/// The host's window around one UI. All of them lie at the same place.
class UiFrame {
public:
  UiFrame();
  UiFrame(const UiFrame&) = delete;
  UiFrame& operator=(const UiFrame&) = delete;
  ~UiFrame();

  x::WindowId id() const { return window_; }
  /// The UI's own window, or 0 while there is none.
  x::WindowId content() const;

  /// Takes in a window that the UI has made elsewhere, and shows the one that is here.
  void adopt(x::WindowId widget) const;
  /// As the UI asks through ui:resize. Any thread may call it.
  void set_size(std::int32_t width, std::int32_t height) const;
  /// As a person does, within the limits that the UI's window states. Returns the size that it got.
  Area resize(std::int32_t width, std::int32_t height) const;
  /// Takes on the size of the content, and returns the part of that which is on the screen.
  Area fit() const;

  /// The visible windows inside, outermost first, as the UI counts pixels.
  std::vector<x::WindowInfo> inner_windows() const;

private:
  x::WindowId window_;
};

/// From the UI's pixels to those of the screen.
Point on_screen(Point point);

/// The windows on the top level that are no frames, as the UI counts pixels. Any thread may ask.
std::vector<x::WindowInfo> other_windows();

} // namespace lv2check::runner
