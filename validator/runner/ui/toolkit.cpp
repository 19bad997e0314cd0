#include "validator/runner/ui/toolkit.hpp"

#include "validator/runner/playing/library.hpp"

#include <unistd.h>

#include <array>

namespace lv2check::runner {
namespace {

struct GtkVersion {
  const char* type;
  const char* library;
  const char* window_id_function;
};

constexpr std::array<GtkVersion, 2> gtk_versions{{{LV2_UI__Gtk3UI, "libgtk-3.so.0", "gdk_x11_window_get_xid"},
                                                  {LV2_UI__GtkUI, "libgtk-x11-2.0.so.0", "gdk_x11_drawable_get_xid"}}};

/// An animation may keep the loop busy for good.
constexpr int most_toolkit_events = 64;

/// Qt hears of the server's events on a thread of its own.
constexpr int rounds_to_hide = 4;
constexpr useconds_t microseconds_of_a_round = 5000;

const GtkVersion* gtk_version = nullptr;
void* gtk = nullptr;
void* suil = nullptr;

/// A dozen functions are needed, so lv2check is built without the headers. Their arguments are pointers and ints.
template<class Result = void, class... Arguments>
Result call_into(void* library, const char* name, Arguments... arguments)
{
  return find_function<Result (*)(Arguments...)>(library, name)(arguments...);
}

constexpr void* no_pointer = nullptr;

/// Lower is better, and 0 is not at all.
unsigned wrapping_of(const GtkVersion& version, const std::string& ui_type)
{
  return call_into<unsigned>(suil, "suil_ui_supported", version.type, ui_type.c_str());
}

/// suil leaves that to the host. Qt then has its events handled by GTK's loop.
void start_qt(const UiSpec& ui)
{
  constexpr int qt_5 = 0x050000;
  // It is two pointers, with room to spare.
  static std::array<void*, 16> application{};
  static std::array<const char*, 2> arguments{"lv2check", nullptr};
  static int count = 1;
  void* const library = dlopen(ui.binary.c_str(), RTLD_NOW);
  const auto* existing = static_cast<void* const*>(dlsym(library, "_ZN16QCoreApplication4selfE"));
  if (const char* constructor = "_ZN12QApplicationC1ERiPPci";
      existing != nullptr && *existing == nullptr && dlsym(library, constructor) != nullptr) {
    call_into(library, constructor, application.data(), &count, arguments.data(), qt_5);
  }
}

} // namespace

std::string start_toolkit(const std::string& ui_type)
{
  if (gtk != nullptr) {
    return {};
  }
  const std::string subject = "a UI of type ui:" + ui_type.substr(ui_type.rfind('#') + 1);
  suil = dlopen("libsuil-0.so.0", RTLD_NOW);
  if (suil == nullptr) {
    return subject + " is opened through suil, which is not installed (libsuil-0-0 on Debian)";
  }
  std::string obstacle = "this version of suil cannot wrap " + subject;
  for (const GtkVersion& version : gtk_versions) {
    if (gtk == nullptr && wrapping_of(version, ui_type) != 0) {
      gtk_version = &version;
      gtk = dlopen(version.library, RTLD_NOW | RTLD_GLOBAL);
      obstacle = subject + " needs " + version.library + ", which is not installed";
    }
  }
  if (gtk == nullptr) {
    return obstacle;
  }
  return call_into<int>(gtk, "gtk_init_check", no_pointer, no_pointer) != 0 ? "" : "GTK does not start";
}

void run_toolkit()
{
  if (gtk != nullptr) {
    for (int event = 0;
         event < most_toolkit_events && call_into<int>(gtk, "g_main_context_iteration", no_pointer, 0) != 0; ++event) {
    }
    call_into(gtk, "gdk_flush");
  }
}

ToolkitWindow::ToolkitWindow()
  : window_{call_into<void*>(gtk, "gtk_window_new", 0)}, container_{call_into<void*>(gtk, "gtk_event_box_new")}
{
  call_into(gtk, "gtk_container_add", window_, container_);
}

bool ToolkitWindow::wraps(const UiSpec& ui)
{
  return ui.type != gtk_version->type;
}

LV2UI_Handle ToolkitWindow::instantiate(const UiSpec& ui, const std::string& plugin_uri, const std::string& bundle_path,
                                        LV2UI_Write_Function write, LV2UI_Controller controller,
                                        const LV2_Feature* const* features)
{
  if (wraps(ui)) {
    start_qt(ui);
  }
  host_ = call_into<void*>(suil, "suil_host_new", write, no_pointer, no_pointer, no_pointer);
  instance_ = call_into<void*>(suil, "suil_instance_new", host_, controller, gtk_version->type, plugin_uri.c_str(),
                               ui.uri.c_str(), ui.type.c_str(), bundle_path.c_str(), ui.binary.c_str(), features);
  return instance_ != nullptr ? call_into<void*>(suil, "suil_instance_get_handle", instance_) : nullptr;
}

void* ToolkitWindow::show_in(x::WindowId frame)
{
  void* const widget = call_into<void*>(suil, "suil_instance_get_widget", instance_);
  if (widget != nullptr && call_into<void*>(gtk, "gtk_widget_get_parent", widget) == nullptr) {
    call_into(gtk, "gtk_container_add", container_, widget);
  }
  if (widget != nullptr) {
    // Some UIs destroy their widget in cleanup(), and some expect that to have been done. This suits both.
    call_into<void*>(gtk, "g_object_ref", widget);
  }
  call_into(gtk, "gtk_widget_show_all", container_);
  call_into(gtk, "gtk_widget_realize", window_);
  call_into(gtk, "gdk_flush");
  void* const surface = call_into<void*>(gtk, "gtk_widget_get_window", window_);
  x::reparent(static_cast<x::WindowId>(call_into<unsigned long>(gtk, gtk_version->window_id_function, surface)), frame);
  x::sync();
  call_into(gtk, "gtk_widget_show", window_);
  return widget;
}

void ToolkitWindow::clean_up()
{
  // A window goes from the screen first, and its widgets lose the focus while they are still whole.
  call_into(gtk, "gtk_widget_hide", window_);
  for (int round = 0; round < rounds_to_hide; ++round) {
    run_toolkit();
    usleep(microseconds_of_a_round);
  }
  call_into(gtk, "gtk_widget_destroy", window_);
  call_into(suil, "suil_instance_free", instance_);
  call_into(suil, "suil_host_free", host_);
  run_toolkit();
}

} // namespace lv2check::runner
