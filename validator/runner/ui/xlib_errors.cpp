#include "validator/runner/ui/xlib_errors.hpp"

#include "validator/runner/host/spin_lock.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/library.hpp"
#include "validator/runner/ui/x_server.hpp"

#include <X11/Xlib.h>

#include <array>
#include <mutex>
#include <set>
#include <string>

namespace lv2check::runner {
namespace {

void* xlib = nullptr;

#define XLIB(name) find_function<decltype(&(name))>(xlib, #name)

std::string words_for(Display* display, const XErrorEvent& error)
{
  // An extension's number differs from one server to the next.
  constexpr unsigned first_extension = 128;
  std::array<char, 128> name{};
  std::array<char, 128> request{};
  XLIB(XGetErrorText)(display, error.error_code, name.data(), name.size());
  const std::string number = error.request_code < first_extension ? std::to_string(error.request_code)
                                                                  : std::string{x::extension_name(error.request_code)} +
                                                                      "." + std::to_string(error.minor_code);
  XLIB(XGetErrorDatabaseText)(display, "XRequest", number.c_str(), number.c_str(), request.data(), request.size());
  const std::string_view text = name.data();
  return std::string{text.substr(0, text.find(' '))} + " from " + request.data();
}

int take_error(Display* display, XErrorEvent* error)
{
  static SpinLock lock;
  static std::set<std::string> known;
  const HostWork host_work;
  const std::string words = words_for(display, *error);
  const std::lock_guard guard{lock};
  if (known.insert(words).second) {
    Backtrace backtrace;
    backtrace.capture();
    record(seen::XError{}, words, backtrace);
  }
  return 0;
}

} // namespace

void watch_xlib_errors(bool is_exact)
{
  if (xlib != nullptr) {
    return;
  }
  // Without it, no UI can use it either.
  xlib = dlopen("libX11.so.6", RTLD_NOW);
  if (xlib != nullptr) {
    XLIB(XInitThreads)();
    XLIB(XSetErrorHandler)(take_error);
    *static_cast<int*>(dlsym(xlib, "_Xdebug")) = is_exact ? 1 : 0;
  }
}

} // namespace lv2check::runner
