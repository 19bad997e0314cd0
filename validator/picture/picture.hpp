#pragma once

#include "validator/protocol/observation.hpp"
#include "validator/protocol/script.hpp"

#include <optional>
#include <string>

namespace lv2check {

/// What a UI's window has shown.
struct Picture {
  Area area{};
  std::string pixels{}; ///< Red, green and blue for each, row by row.

  /// The sum of the differences in the three colours, between a pixel here and one of a picture.
  int contrast(Point point, const Picture& other, Point other_point) const;
};

/// Empty for any other observation, or one that has been scribbled on.
std::optional<Picture> picture_in(const Observation& observation);

/// Rings where each gesture begins, and draws the way of each drag.
void mark_gestures(Picture& picture, const Script& script);

std::string png_of(const Picture& picture);

} // namespace lv2check
