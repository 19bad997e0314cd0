#pragma once

namespace lv2check::runner {

/// A new window on the screen, for a UI to be in. Xlib is loaded only now, so that no plugin can lean on it.
class ParentWindow {
public:
  ParentWindow();
  ParentWindow(const ParentWindow&) = delete;
  ParentWindow& operator=(const ParentWindow&) = delete;
  ~ParentWindow();

  /// As ui:parent passes it.
  void* widget() const;

  static bool is_window(void* widget);

private:
  unsigned long window_;
};

} // namespace lv2check::runner
