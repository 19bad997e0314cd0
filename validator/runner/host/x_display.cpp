#include "validator/runner/host/x_display.hpp"

#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/library.hpp"

#include <X11/Xlib.h>

#include <bit>
#include <cerrno>

namespace lv2check::runner {
namespace {

void* xlib = nullptr;

#define XLIB(name) find_function<decltype(&(name))>(xlib, #name)

Display* open_display()
{
  xlib = dlopen("libX11.so.6", RTLD_NOW);
  if (xlib == nullptr) {
    errno = ENOENT;
    give_up("cannot load libX11.so.6");
  }
  XLIB(XInitThreads)();
  // Xlib's own handler ends the process, where a host's toolkit carries on.
  XLIB(XSetErrorHandler)([](Display*, XErrorEvent*) { return 0; });
  Display* opened = XLIB(XOpenDisplay)(nullptr);
  if (opened == nullptr) {
    errno = ECONNREFUSED;
    give_up("cannot open the X display");
  }
  return opened;
}

Display* display()
{
  static Display* const opened = open_display();
  return opened;
}

} // namespace

ParentWindow::ParentWindow()
{
  Display* const screen = display();
  window_ = XLIB(XCreateSimpleWindow)(screen, XLIB(XDefaultRootWindow)(screen), 0, 0, 1024, 768, 0, 0, 0);
  XLIB(XMapWindow)(screen, window_);
  XLIB(XSync)(screen, False);
}

ParentWindow::~ParentWindow()
{
  XLIB(XDestroyWindow)(display(), window_);
  XLIB(XSync)(display(), False);
}

void* ParentWindow::widget() const
{
  return std::bit_cast<void*>(window_);
}

bool ParentWindow::is_window(void* widget)
{
  XWindowAttributes attributes{};
  return XLIB(XGetWindowAttributes)(display(), std::bit_cast<Window>(widget), &attributes) != 0;
}

} // namespace lv2check::runner
