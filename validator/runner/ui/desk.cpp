#include "validator/runner/ui/desk.hpp"

#include "validator/runner/heap/hoards.hpp"
#include "validator/runner/monitors/plugin_threads.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/ui/dialogs.hpp"
#include "validator/runner/ui/xlib_errors.hpp"

#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <thread>
#include <utility>

namespace lv2check::runner {
namespace {

/// Many UIs draw by a timer, and not at once.
constexpr useconds_t idle_interval = 10000;
/// A thread that polls for events gets this long for each part of a gesture.
constexpr useconds_t time_for_own_thread = 2000;

/// By then a UI has sent its requests to the server, which is when its window starts to exist.
constexpr unsigned rounds_until_shown = 5;
/// A picture is whole once it stays the same for some rounds. Meters and animations never let it.
constexpr unsigned rounds_of_a_steady_picture = 4;
constexpr unsigned most_rounds_of_a_moving_picture = 16;
constexpr unsigned rounds_of_a_blank_picture = 120;
/// For the threads and windows of a closed UI to go.
constexpr unsigned rounds_to_go_away = 150;

bool is_blank(std::string_view pixels)
{
  constexpr std::size_t pixel = 3;
  return pixels.size() <= pixel || pixels.substr(pixel) == pixels.substr(0, pixels.size() - pixel);
}

bool is_open_popup(const x::WindowInfo& window)
{
  return window.is_visible && window.is_popup && window.area.width > 1 && ui_screen.contains(window.area.centre());
}

/// Filling pixels is most of the time that an OpenGL UI takes here, and the search seldom looks at them.
bool needs_pixels(const Job& job)
{
  const std::vector<Step>& steps = job.script.steps;
  const auto first_gesture = std::find_if(steps.begin(), steps.end(), is_gesture);
  const auto next_ui = std::find_if(first_gesture, steps.end(), is_a<step::OpenUi>);
  return !job.instrumentation || first_gesture == steps.end() ||
         std::any_of(first_gesture, next_ui, is_a<step::LookAtUi>);
}

/// Mesa unloads its driver with the last display, and loses megabytes each time. That is no fault of the UI.
void keep_libraries_loaded()
{
  std::vector<std::string> paths;
  const auto add_path = [](dl_phdr_info* library, std::size_t /*size*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(library->dlpi_name);
    return 0;
  };
  dl_iterate_phdr(add_path, &paths);
  for (const std::string& path : paths) {
    dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  }
}

} // namespace

void Desk::select(std::uint32_t instance)
{
  selected_ = instance;
  if (ui() != nullptr) {
    x::raise(ui()->frame().id());
  }
}

bool Desk::open(const step::OpenUi& step, const LV2_Descriptor& descriptor, Instance* plugin)
{
  watch_xlib_errors(is_thorough());
  if (!needs_pixels(job_)) {
    setenv("LP_NO_RAST", "1", 1);
  }
  move_pointer(ui_screen.corner);
  start_closing_blocking_dialogs(job_.uis.front().type != LV2_UI__X11UI);
  opening_time_ = std::chrono::steady_clock::now();
  seconds_to_open_ = 0;
  idle_rounds_ = 0;
  open_[selected_] = &uis_.emplace_back(job_, step, host_, descriptor, plugin);
  if (!ui()->open()) {
    return false;
  }
  ui()->embed();
  ui()->frame().fit();
  return true;
}

void Desk::let_uis_answer()
{
  x::sync();
  for (UiInstance* each : open_) {
    if (each != nullptr && !each->is_idled()) {
      usleep(time_for_own_thread);
    }
    if (each != nullptr) {
      each->idle();
    }
  }
}

void Desk::idle(unsigned rounds)
{
  for (unsigned round = 0; round < rounds; ++round) {
    std::this_thread::sleep_until(last_round_ + std::chrono::microseconds{idle_interval});
    last_round_ = std::chrono::steady_clock::now();
    let_uis_answer();
    if (++idle_rounds_ <= rounds_until_shown) {
      ui()->embed();
    }
    if (idle_rounds_ == rounds_until_shown) {
      ui()->inspect_widget();
    }
  }
}

void Desk::play(const step::IdleUi& step)
{
  idle(step.rounds);
}

std::string Desk::picture(const Area& area) const
{
  return x::pixels_of({on_screen(area.corner), area.width, area.height});
}

void Desk::record_picture(const Area& area, const std::string& pixels) const
{
  record(seen::UiPicture{static_cast<std::uint32_t>(area.width), static_cast<std::uint32_t>(area.height),
                         seconds_to_open_, is_blank(pixels)},
         pixels);
}

void Desk::play(const step::LookAtUi& /*step*/)
{
  idle(1);
  if (!needs_pixels(job_) && dlopen("libGLX.so.0", RTLD_LAZY | RTLD_NOLOAD) != nullptr) {
    idle(rounds_until_shown + rounds_of_a_steady_picture);
    close_dialogs();
    ui()->frame().fit();
    return;
  }
  Area area;
  std::string pixels;
  unsigned blank_rounds = 0;
  unsigned steady_rounds = 0;
  for (unsigned rounds = 0; steady_rounds < rounds_of_a_steady_picture && rounds < most_rounds_of_a_moving_picture &&
                            blank_rounds < rounds_of_a_blank_picture;) {
    idle(1);
    close_dialogs();
    area = ui()->frame().fit();
    const std::string earlier = std::exchange(pixels, picture(area));
    if (is_blank(pixels)) {
      ++blank_rounds;
      ui()->embed();
      continue;
    }
    if (seconds_to_open_ == 0) {
      seconds_to_open_ = std::chrono::duration<double>{std::chrono::steady_clock::now() - opening_time_}.count();
    }
    ++rounds;
    steady_rounds = pixels == earlier ? steady_rounds + 1 : 0;
  }
  record_picture(area, pixels);
  for (const x::WindowInfo& window : ui()->frame().inner_windows()) {
    record(seen::UiWindow{window.area});
  }
}

void Desk::play(const step::RedrawUi& step)
{
  const std::vector<x::WindowInfo> windows = ui()->frame().inner_windows();
  for (unsigned time = 0; time < step.times; ++time) {
    for (const x::WindowInfo& window : windows) {
      x::expose(window.id);
    }
    idle(1);
  }
  record_holdings(holdings(ui()->frame(), false), later_steps(is_a<step::RedrawUi>));
}

void Desk::play(const step::ResizeUi& step)
{
  ui()->tell_size(ui()->frame().resize(step.width, step.height));
  idle(rounds_until_shown);
}

void Desk::play(const step::HideUi& /*step*/)
{
  for (const bool is_visible : {false, true}) {
    x::set_visible(ui()->frame().id(), is_visible);
    idle(2);
  }
}

void Desk::play(const step::CloseUi& /*step*/)
{
  UiInstance& closed = *std::exchange(open_[selected_], nullptr);
  keep_libraries_loaded();
  closed.close();
  seen::UiHoldings held = holdings(closed.frame(), true);
  const std::ptrdiff_t later_closings = later_steps(is_a<step::CloseUi>);
  const auto has_remains = [&] { return held.threads > threads_after_first_closing_ || held.visible_windows > 0; };
  // Only a script that opens a UI again and again is judged by this.
  for (unsigned round = 0;
       later_closings == 0 && uis_.size() > instance_limit && round < rounds_to_go_away && has_remains(); ++round) {
    usleep(idle_interval);
    held = holdings(closed.frame(), true);
  }
  threads_after_first_closing_ = threads_after_first_closing_.value_or(held.threads);
  record_holdings(held, later_closings);
  closed.remove_frame();
}

void Desk::prepare_gesture(Point point)
{
  if (has_popup_) {
    const std::vector<x::WindowInfo> windows = other_windows();
    const auto is_aimed_at = [&](const x::WindowInfo& window) {
      return is_open_popup(window) && window.area.contains(point);
    };
    if (std::none_of(windows.begin(), windows.end(), is_aimed_at)) {
      press_key("Escape");
      let_uis_answer();
    }
  }
  if (is_thorough() && later_steps(is_gesture) == 0) {
    const Area area = ui()->frame().fit();
    record_picture(area, picture(area));
  }
  expect_launches();
  ui()->note_gesture();
}

void Desk::finish_gesture()
{
  // The second answer has what the first made the server send, such as an exposure.
  let_uis_answer();
  let_uis_answer();
  has_popup_ = false;
  bool has_dialog = false;
  for (const x::WindowInfo& window : other_windows()) {
    has_dialog = has_dialog || window.is_dialog();
    if (is_open_popup(window)) {
      has_popup_ = true;
      record(seen::UiWindow{window.area, true});
    }
  }
  if (has_dialog) {
    // A person would see it drawn first.
    let_uis_answer();
    close_dialogs();
    let_uis_answer();
  }
}

std::ptrdiff_t Desk::later_steps(bool (*is_of_kind)(const Step&)) const
{
  const std::vector<Step>& steps = job_.script.steps;
  return std::count_if(steps.begin() + static_cast<std::ptrdiff_t>(current_step()) + 1, steps.end(), is_of_kind);
}

seen::UiHoldings Desk::holdings(const UiFrame& frame, bool is_closed)
{
  const std::vector<x::WindowInfo> windows = other_windows();
  // The frame takes its windows with it, so they matter only as a sign of a connection that is never closed.
  for (const x::WindowInfo& window : is_closed ? x::children_of(frame.id()) : std::vector<x::WindowInfo>{}) {
    lingering_clients_.insert(x::client_of(window.id));
  }
  const auto is_seen = [](const x::WindowInfo& window) {
    return window.is_visible && window.area.width > 1 && window.area.height > 1 &&
           ui_screen.contains(window.area.centre());
  };
  const std::uint64_t pixmaps = is_closed ? 0 : x::pixmap_bytes(frame.content());
  return {job_.is_under_tool ? 0 : bytes_in_use() + pixmaps, count_other_threads(),
          static_cast<std::uint32_t>(windows.size() + lingering_clients_.size()),
          static_cast<std::uint32_t>(std::count_if(windows.begin(), windows.end(), is_seen))};
}

void Desk::record_holdings(const seen::UiHoldings& held, std::ptrdiff_t later_measures) const
{
  record(held);
  if (!is_thorough()) {
    return;
  }
  // What only replaces an earlier block is gone again a round later.
  list_new_blocks(later_measures == 2);
  if (later_measures == 0) {
    record_largest_hoard();
  }
}

} // namespace lv2check::runner
