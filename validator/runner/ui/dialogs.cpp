#include "validator/runner/ui/dialogs.hpp"

#include "validator/base/child_processes.hpp"
#include "validator/base/containers.hpp"
#include "validator/runner/host/spin_lock.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/ui/hand.hpp"
#include "validator/runner/ui/ui_frame.hpp"

#include <pthread.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <mutex>
#include <optional>
#include <utility>

namespace lv2check::runner {
namespace {

/// A call that is still under way after one or two of these may be waiting for a person.
constexpr useconds_t patience_with_a_call = 150000;

std::atomic<bool> is_closing_menus{false};
SpinLock helpers_lock;
std::optional<std::vector<pid_t>> own_helpers; ///< The UI's children from before the first gesture.

/// The ids of windows and of processes.
using Obstructions = std::vector<std::int64_t>;

void end_launched_programs(Obstructions& ended)
{
  const std::lock_guard lock{helpers_lock};
  for (const pid_t child : own_helpers ? child_processes() : std::vector<pid_t>{}) {
    if (!contains(*own_helpers, child)) {
      kill(child, SIGKILL);
      ended.push_back(child);
    }
  }
}

Obstructions free_the_call()
{
  Obstructions closed;
  for (const x::WindowInfo& window : other_windows()) {
    if (!window.is_dialog() && !(window.is_visible && is_closing_menus)) {
      continue;
    }
    closed.push_back(window.id);
    if (window.is_popup || !x::ask_to_close(window.id)) {
      move_pointer(window.area.centre());
      press_key("Escape");
    }
  }
  x::sync();
  end_launched_programs(closed);
  return closed;
}

void* watch_calls(void* /*unused*/)
{
  become_side_thread();
  Obstructions earlier;
  for (std::uint32_t calls = 0;;) {
    const bool is_waiting = calls == calls_so_far() && is_ui_call(call_of_main_thread());
    const Obstructions closed = is_waiting ? free_the_call() : Obstructions{};
    // One call may open many in turn, but one that does not close is a hang.
    const bool has_got_on = !closed.empty() && closed != earlier;
    if (has_got_on) {
      restart_timeout();
    }
    earlier = closed;
    calls = calls_so_far();
    usleep(has_got_on ? patience_with_a_call / 8 : patience_with_a_call);
  }
}

} // namespace

void close_dialogs()
{
  for (const x::WindowInfo& window : other_windows()) {
    if (window.is_dialog()) {
      x::ask_to_close(window.id);
    }
  }
}

void start_closing_blocking_dialogs(bool closes_menus)
{
  static bool has_started = false;
  is_closing_menus = closes_menus;
  if (pthread_t thread{};
      !std::exchange(has_started, true) && pthread_create(&thread, nullptr, watch_calls, nullptr) != 0) {
    give_up("cannot start a thread");
  }
}

void expect_launches()
{
  const std::lock_guard lock{helpers_lock};
  if (!own_helpers) {
    own_helpers = child_processes();
    // What a launched script has started in turn may hold the pipe that the UI reads.
    prctl(PR_SET_CHILD_SUBREAPER, 1);
  }
}

} // namespace lv2check::runner
