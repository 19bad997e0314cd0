#include "validator/picture/picture.hpp"

#include "validator/base/failure.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

namespace lv2check {
namespace {

using Colour = std::array<unsigned char, 3>;

/// One of the two stands out on any ground.
constexpr Colour mark_colour{255, 0, 200};
constexpr Colour outline_colour{255, 255, 255};

std::size_t offset_of(const Picture& picture, Point point)
{
  return sizeof(Colour) * static_cast<std::size_t>(point.y * picture.area.width + point.x);
}

void paint_ring(Picture& picture, Point centre, int inner_radius, int outer_radius, Colour colour)
{
  for (int y = -outer_radius; y <= outer_radius; ++y) {
    for (int x = -outer_radius; x <= outer_radius; ++x) {
      const Point point{centre.x + x, centre.y + y};
      const double distance = std::hypot(x, y);
      if (distance >= inner_radius && distance <= outer_radius && picture.area.contains(point)) {
        std::copy(colour.begin(), colour.end(), picture.pixels.data() + offset_of(picture, point));
      }
    }
  }
}

void paint_line(Picture& picture, Point from, Point to, int radius, Colour colour)
{
  const int length = std::max({std::abs(to.x - from.x), std::abs(to.y - from.y), 1});
  for (int done = 0; done <= length; ++done) {
    paint_ring(picture, {from.x + (to.x - from.x) * done / length, from.y + (to.y - from.y) * done / length}, 0, radius,
               colour);
  }
}

} // namespace

int Picture::contrast(Point point, const Picture& other, Point other_point) const
{
  const char* own = pixels.data() + offset_of(*this, point);
  const char* others = other.pixels.data() + offset_of(other, other_point);
  int sum = 0;
  for (std::size_t part = 0; part < sizeof(Colour); ++part) {
    sum += std::abs(static_cast<unsigned char>(own[part]) - static_cast<unsigned char>(others[part]));
  }
  return sum;
}

std::optional<Picture> picture_in(const Observation& observation)
{
  const auto* fact = std::get_if<seen::UiPicture>(&observation.fact);
  if (fact == nullptr || observation.text.empty() || fact->width > ui_screen.width || fact->height > ui_screen.height ||
      observation.text.size() != sizeof(Colour) * fact->width * fact->height) {
    return std::nullopt;
  }
  return Picture{{{}, static_cast<std::int32_t>(fact->width), static_cast<std::int32_t>(fact->height)},
                 observation.text};
}

void mark_gestures(Picture& picture, const Script& script)
{
  constexpr int radius = 9;
  for (const Step& step : script.steps) {
    if (const auto* drag = std::get_if<step::Drag>(&step)) {
      paint_line(picture, drag->at, drag->to, 2, outline_colour);
      paint_line(picture, drag->at, drag->to, 1, mark_colour);
    }
    if (is_gesture(step)) {
      paint_ring(picture, point_of(step), radius - 1, radius + 4, outline_colour);
      paint_ring(picture, point_of(step), radius, radius + 3, mark_colour);
    }
  }
}

std::string png_of(const Picture& picture)
{
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(picture.area.width);
  image.height = static_cast<png_uint_32>(picture.area.height);
  image.format = PNG_FORMAT_RGB;
  // Noise grows a little as it is packed.
  constexpr std::size_t room_for_headers = 4096;
  std::string png(2 * picture.pixels.size() + room_for_headers, '\0');
  png_alloc_size_t size = png.size();
  if (png_image_write_to_memory(&image, png.data(), &size, 0, picture.pixels.data(), 0, nullptr) == 0) {
    throw Failure{"cannot pack a screenshot: {}", static_cast<const char*>(image.message)};
  }
  return png.substr(0, size);
}

} // namespace lv2check
