#include "validator/sound/track.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lv2check {

std::size_t Track::frame_at(double time) const
{
  return static_cast<std::size_t>(std::clamp(std::round(time * rate), 0.0, static_cast<double>(samples.size())));
}

Track Track::between(double from, double to) const
{
  const std::size_t first = frame_at(from);
  return {samples.subspan(first, std::max(first, frame_at(to)) - first), rate};
}

double decibels_of_power(double power)
{
  return power > 0 ? std::max(10 * std::log10(power), no_level) : no_level;
}

double decibels_of_amplitude(double amplitude)
{
  return decibels_of_power(amplitude * amplitude);
}

double mean_of(Track track)
{
  const auto count = static_cast<double>(std::max<std::size_t>(track.samples.size(), 1));
  return std::reduce(track.samples.begin(), track.samples.end(), 0.0, std::plus<double>{}) / count;
}

float peak_of(Track track)
{
  const auto larger = [](float left, float right) { return std::max(left, right); };
  return std::transform_reduce(track.samples.begin(), track.samples.end(), 0.0F, larger,
                               [](float sample) { return std::abs(sample); });
}

double level_of(Track track)
{
  const double energy = std::transform_reduce(track.samples.begin(), track.samples.end(), 0.0, std::plus{},
                                              [](double sample) { return sample * sample; });
  return decibels_of_power(energy / static_cast<double>(std::max<std::size_t>(track.samples.size(), 1)));
}

std::vector<double> envelope_of(Track track, double hop)
{
  std::vector<double> levels(static_cast<std::size_t>(track.seconds() / hop + 1e-6));
  for (std::size_t index = 0; index < levels.size(); ++index) {
    const double start = static_cast<double>(index) * hop;
    levels[index] = level_of(track.between(start, start + hop));
  }
  return levels;
}

Jump largest_jump(Track track)
{
  Jump largest;
  for (std::size_t frame = 1; frame < track.samples.size(); ++frame) {
    const auto size = static_cast<double>(std::abs(track.samples[frame] - track.samples[frame - 1]));
    if (size > largest.size) {
      largest = {size, track.seconds_at(frame)};
    }
  }
  return largest;
}

} // namespace lv2check
