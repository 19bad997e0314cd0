#pragma once

#include "validator/protocol/job.hpp"
#include "validator/runner/ui/x_server.hpp"

#include <lv2/ui/ui.h>

#include <string>

// GTK and suil, for the UIs that are no X11 UIs. Both are loaded only then. The caller brackets all that reaches the
// UI with a PluginCall.
namespace lv2check::runner {

/// Starts the GTK in which suil can show a UI of this class. Returns what keeps it from that, or "".
std::string start_toolkit(const std::string& ui_type);

/// Handles the toolkit's events, if one has been started.
void run_toolkit();

/// A window of the toolkit's, and the UI that suil puts into it.
class ToolkitWindow {
public:
  ToolkitWindow();

  /// As ui:parent passes it.
  void* container() const { return container_; }

  /// Returns the UI's handle, or null.
  LV2UI_Handle instantiate(const UiSpec& ui, const std::string& plugin_uri, const std::string& bundle_path,
                           LV2UI_Write_Function write, LV2UI_Controller controller, const LV2_Feature* const* features);
  /// Returns the UI's widget, which may be null.
  void* show_in(x::WindowId frame);
  void clean_up();

  /// Whether suil has to translate between two toolkits, which it may fail to do.
  static bool wraps(const UiSpec& ui);

private:
  void* window_;
  void* container_;
  void* host_ = nullptr;
  void* instance_ = nullptr;
};

} // namespace lv2check::runner
