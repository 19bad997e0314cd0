#include "validator/runner/ui/ui_frame.hpp"

#include <algorithm>
#include <atomic>

namespace lv2check::runner {
namespace {

/// For a UI that takes its size from its parent.
constexpr Area first_frame_area{{}, 800, 600};

std::atomic<std::uint32_t> own_client{0};

} // namespace

Point on_screen(Point point)
{
  return {point.x - ui_screen.corner.x, point.y - ui_screen.corner.y};
}

UiFrame::UiFrame() : window_{x::create_window({on_screen({}), first_frame_area.width, first_frame_area.height})}
{
  own_client = x::client_of(window_);
  x::set_visible(window_, true);
  x::sync();
}

UiFrame::~UiFrame()
{
  x::destroy(window_);
  x::sync();
}

x::WindowId UiFrame::content() const
{
  const std::vector<x::WindowInfo> children = x::children_of(window_);
  const auto largest = std::max_element(children.begin(), children.end(), [](const auto& left, const auto& right) {
    return left.area.width * std::int64_t{left.area.height} < right.area.width * std::int64_t{right.area.height};
  });
  return largest != children.end() ? largest->id : 0;
}

void UiFrame::adopt(x::WindowId widget) const
{
  if (widget != 0 && widget != window_ && x::parent_of(widget) == x::root()) {
    x::reparent(widget, window_);
  }
  x::set_visible(content(), true);
}

void UiFrame::set_size(std::int32_t width, std::int32_t height) const
{
  if (width > 0 && height > 0) {
    x::resize(window_, width, height);
    x::resize(content(), width, height);
    x::sync();
  }
}

Area UiFrame::resize(std::int32_t width, std::int32_t height) const
{
  const x::SizeLimits limits = x::size_limits(content());
  const auto within = [](std::int32_t size, std::int32_t least, std::int32_t most) {
    return std::max(most > 0 ? std::min(size, most) : size, least);
  };
  const Area area{
    {}, within(width, limits.least_width, limits.most_width), within(height, limits.least_height, limits.most_height)};
  set_size(area.width, area.height);
  return area;
}

Area UiFrame::fit() const
{
  const std::optional<x::WindowInfo> inner = x::describe(content());
  const Area area = inner ? inner->area : first_frame_area;
  x::resize(window_, area.width, area.height);
  return {{},
          std::min(area.width, ui_screen.corner.x + ui_screen.width),
          std::min(area.height, ui_screen.corner.y + ui_screen.height)};
}

std::vector<x::WindowInfo> UiFrame::inner_windows() const
{
  std::vector<x::WindowInfo> all{{window_}};
  for (std::size_t next = 0; next < all.size(); ++next) {
    const Point origin = all[next].area.corner;
    for (x::WindowInfo child : x::children_of(all[next].id)) {
      if (child.is_visible) {
        child.area.corner = {origin.x + child.area.corner.x, origin.y + child.area.corner.y};
        all.push_back(child);
      }
    }
  }
  all.erase(all.begin());
  return all;
}

std::vector<x::WindowInfo> other_windows()
{
  std::vector<x::WindowInfo> windows = x::children_of(x::root());
  std::erase_if(windows, [](const x::WindowInfo& window) { return x::client_of(window.id) == own_client; });
  for (x::WindowInfo& window : windows) {
    window.area.corner = {window.area.corner.x + ui_screen.corner.x, window.area.corner.y + ui_screen.corner.y};
  }
  return windows;
}

} // namespace lv2check::runner
