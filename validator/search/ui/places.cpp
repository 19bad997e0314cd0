#include "validator/search/ui/places.hpp"

#include <algorithm>
#include <limits>

namespace lv2check {
namespace {

/// In pixels. Edges that are further apart belong to two shapes.
constexpr std::int32_t cell_size = 4;
/// Of the three colours together. Only the first tells a knob from a grained panel, and only the second sees a flat
/// one.
constexpr int strong_edge = 150;
constexpr int faint_edge = 24;

constexpr std::int32_t smallest_control = 8;
/// Anything that is so wide and so high is as likely a control as can be. Text is lower.
constexpr std::int32_t plain_control = 28;

std::int64_t squared_distance(Point left, Point right)
{
  const std::int64_t x = left.x - right.x;
  const std::int64_t y = left.y - right.y;
  return x * x + y * y;
}

/// The strongest edge in each cell of a picture.
class EdgeMap {
public:
  EdgeMap(const Picture& picture, const Picture* earlier)
    : cells_{{}, (picture.area.width + cell_size - 1) / cell_size, (picture.area.height + cell_size - 1) / cell_size},
      edges_(static_cast<std::size_t>(cells_.width) * static_cast<std::size_t>(cells_.height))
  {
    for (std::int32_t y = 0; y + 1 < picture.area.height; ++y) {
      for (std::int32_t x = 0; x + 1 < picture.area.width; ++x) {
        if (earlier == nullptr || picture.contrast({x, y}, *earlier, {x, y}) > 0) {
          int& edge = edges_[index_of({x / cell_size, y / cell_size})];
          edge = std::max(
            {edge, picture.contrast({x, y}, picture, {x + 1, y}), picture.contrast({x, y}, picture, {x, y + 1})});
        }
      }
    }
  }

  bool has_edge(Point pixel) const
  {
    return edges_[index_of({pixel.x / cell_size, pixel.y / cell_size})] >= faint_edge;
  }

  /// The bounds of each group of neighbouring cells with such edges.
  std::vector<Area> shapes(int least_edge) const
  {
    std::vector<int> left = edges_;
    std::vector<Area> found;
    for (std::int32_t y = 0; y < cells_.height; ++y) {
      for (std::int32_t x = 0; x < cells_.width; ++x) {
        if (left[index_of({x, y})] >= least_edge) {
          found.push_back(take_shape({x, y}, least_edge, left));
        }
      }
    }
    return found;
  }

private:
  std::size_t index_of(Point cell) const
  {
    return static_cast<std::size_t>(cell.y) * static_cast<std::size_t>(cells_.width) + static_cast<std::size_t>(cell.x);
  }

  Area take_shape(Point start, int least_edge, std::vector<int>& left) const
  {
    Point low = start;
    Point high = start;
    for (std::vector<Point> open{start}; !open.empty();) {
      const Point cell = open.back();
      open.pop_back();
      if (cells_.contains(cell) && left[index_of(cell)] >= least_edge) {
        left[index_of(cell)] = 0;
        low = {std::min(low.x, cell.x), std::min(low.y, cell.y)};
        high = {std::max(high.x, cell.x), std::max(high.y, cell.y)};
        for (int neighbour = 0; neighbour < 9; ++neighbour) {
          open.push_back({cell.x + neighbour % 3 - 1, cell.y + neighbour / 3 - 1});
        }
      }
    }
    return {{low.x * cell_size, low.y * cell_size}, (high.x - low.x + 1) * cell_size, (high.y - low.y + 1) * cell_size};
  }

  Area cells_;
  std::vector<int> edges_;
};

} // namespace

bool is_near(Point left, Point right)
{
  return squared_distance(left, right) <= std::int64_t{smallest_control} * smallest_control;
}

std::vector<Area> likely_controls(const Picture& picture, std::span<const Area> windows, const Picture* earlier)
{
  const EdgeMap edges{picture, earlier};
  std::vector<Area> shapes = edges.shapes(strong_edge);
  const std::vector<Area> faint_shapes = edges.shapes(faint_edge);
  shapes.insert(shapes.end(), faint_shapes.begin(), faint_shapes.end());
  // A tall thin shape is a fader, and a wide thin one mostly a label.
  const auto likeness = [](const Area& shape) { return std::min({2 * shape.width, shape.height, plain_control}); };
  std::stable_sort(shapes.begin(), shapes.end(),
                   [&](const Area& left, const Area& right) { return likeness(left) > likeness(right); });
  shapes.insert(shapes.begin(), windows.begin(), windows.end());

  std::vector<Area> controls;
  for (const Area& shape : shapes) {
    const bool is_panel =
      2 * std::int64_t{shape.width} * shape.height > std::int64_t{picture.area.width} * picture.area.height;
    const auto is_same = [&](const Area& known) { return is_near(known.centre(), shape.centre()); };
    if (!is_panel && std::max(shape.width, shape.height) >= smallest_control && picture.area.contains(shape.centre()) &&
        std::none_of(controls.begin(), controls.end(), is_same)) {
      controls.push_back(shape);
    }
  }
  return controls;
}

void fill_gaps(const Picture& picture, std::vector<Point>& places, std::size_t count)
{
  struct Gap {
    Point point;
    std::int64_t weight;
    std::int64_t squared_width;
  };
  const EdgeMap edges{picture, nullptr};
  const Area& area = picture.area;
  std::vector<Gap> gaps;
  for (std::int32_t y = smallest_control / 2; y < area.height; y += smallest_control) {
    for (std::int32_t x = smallest_control / 2; x < area.width; x += smallest_control) {
      // Otherwise the border would get most of them.
      const std::int64_t margin = std::int64_t{2} * std::min({x, y, area.width - x, area.height - y});
      gaps.push_back({{x, y}, edges.has_edge({x, y}) ? 2 : 1, margin * margin});
    }
  }
  for (std::size_t next = 0; next < count && !gaps.empty(); ++next) {
    if (next == places.size()) {
      places.push_back(std::max_element(gaps.begin(), gaps.end(), [](const Gap& left, const Gap& right) {
                         return left.weight * left.squared_width < right.weight * right.squared_width;
                       })->point);
    }
    std::erase_if(gaps, [&](const Gap& gap) { return is_near(gap.point, places[next]); });
    for (Gap& gap : gaps) {
      gap.squared_width = std::min(gap.squared_width, squared_distance(gap.point, places[next]));
    }
  }
}

} // namespace lv2check
