#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace lv2check {

/// The level of nothing at all, in dBFS.
constexpr double no_level = -200;
/// Whatever is quieter counts as silence.
constexpr double least_audible = -80;

/// A view of the samples of one channel. Times are in seconds from its start.
struct Track {
  std::span<const float> samples;
  std::uint32_t rate = 0;

  double seconds() const { return seconds_at(samples.size()); }
  double seconds_at(std::size_t frame) const { return static_cast<double>(frame) / rate; }
  /// Never beyond the end.
  std::size_t frame_at(double time) const;

  Track between(double from, double to) const;
  Track from(double time) const { return between(time, seconds()); }
  Track last(double duration) const { return from(seconds() - duration); }
};

double decibels_of_power(double power);
double decibels_of_amplitude(double amplitude);

double mean_of(Track track);
float peak_of(Track track);
/// The root of the mean square, in dBFS.
double level_of(Track track);

/// The level of each stretch of `hop` seconds.
std::vector<double> envelope_of(Track track, double hop);

/// The largest change from one sample to the next.
struct Jump {
  double size = 0;
  double time = 0;
};

Jump largest_jump(Track track);

} // namespace lv2check
