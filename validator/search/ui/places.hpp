#pragma once

#include "validator/picture/picture.hpp"

#include <cstddef>
#include <span>
#include <vector>

// Where in a picture of a UI its controls may be.
namespace lv2check {

/// The windows and the shapes that stand out, with those most like a knob or a button first.
///
/// With an `earlier` picture of the same size, only what has changed counts.
std::vector<Area> likely_controls(const Picture& picture, std::span<const Area> windows,
                                  const Picture* earlier = nullptr);

/// Adds places until there are `count`, each in the widest gap that is left. Gaps with something drawn in them come
/// first.
void fill_gaps(const Picture& picture, std::vector<Point>& places, std::size_t count);

/// Whether a person would take the two for one place.
bool is_near(Point left, Point right);

} // namespace lv2check
