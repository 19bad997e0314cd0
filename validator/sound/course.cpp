#include "validator/sound/course.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace lv2check {
namespace {

/// Whole cycles of the 440 Hz that is mostly played, so that its level does not ripple.
constexpr double hop = 2.0 / 440;

double time_of(std::ptrdiff_t hops)
{
  return static_cast<double>(hops) * hop;
}

double loudest_of(const std::vector<double>& levels)
{
  return levels.empty() ? no_level : *std::max_element(levels.begin(), levels.end());
}

auto reaches(double least)
{
  return [least](double level) { return level >= least; };
}

/// How alike a curve with no mean is to itself so many places on, up to 1.
double likeness(const std::vector<double>& curve, std::size_t lag)
{
  const std::span early = std::span{curve}.first(curve.size() - lag);
  const std::span late = std::span{curve}.subspan(lag);
  const auto product = [](std::span<const double> left, std::span<const double> right) {
    return std::transform_reduce(left.begin(), left.end(), right.begin(), 0.0);
  };
  return 2 * product(early, late) / std::max(product(early, early) + product(late, late), 1e-300);
}

/// How many times a second a curve repeats itself, if it does so at least twice over.
std::optional<double> repetition_of(std::vector<double> curve)
{
  constexpr double least_likeness = 0.8;
  const double mean = std::reduce(curve.begin(), curve.end()) / static_cast<double>(curve.size());
  std::for_each(curve.begin(), curve.end(), [&](double& value) { value -= mean; });

  bool has_turned = false;
  double before = 1;
  double now = 1;
  for (std::size_t lag = 0; lag < curve.size() / 2; ++lag) {
    const double next = likeness(curve, lag + 1);
    if (has_turned && now >= least_likeness && now >= before && now > next) {
      const double shift = (before - next) / (2 * (before - 2 * now + next));
      return 1 / ((static_cast<double>(lag) + shift) * hop);
    }
    has_turned = has_turned || next < 0;
    before = std::exchange(now, next);
  }
  return std::nullopt;
}

/// The time of each rise through zero.
std::vector<double> rises_of(Track track)
{
  std::vector<double> times;
  for (std::size_t frame = 1; frame < track.samples.size(); ++frame) {
    const auto before = static_cast<double>(track.samples[frame - 1]);
    const auto after = static_cast<double>(track.samples[frame]);
    if (before < 0 && after >= 0) {
      times.push_back(track.seconds_at(frame) - after / (after - before) / track.rate);
    }
  }
  return times;
}

} // namespace

std::optional<double> onset_of(Track track)
{
  constexpr float share_at_onset = 1e-3F;
  const float peak = peak_of(track);
  if (decibels_of_amplitude(static_cast<double>(peak)) < least_audible) {
    return std::nullopt;
  }
  const auto first = std::find_if(track.samples.begin(), track.samples.end(),
                                  [&](float sample) { return std::abs(sample) >= peak * share_at_onset; });
  return track.seconds_at(static_cast<std::size_t>(first - track.samples.begin()));
}

std::optional<double> attack_of(Track track)
{
  const std::vector<double> levels = envelope_of(track.from(onset_of(track).value_or(track.seconds())), hop);
  if (levels.empty()) {
    return std::nullopt;
  }
  return time_of(std::find_if(levels.begin(), levels.end(), reaches(loudest_of(levels) - 3)) - levels.begin());
}

std::optional<double> decay_of(Track track)
{
  constexpr double depth = 30;
  const std::vector<double> levels = envelope_of(track, hop);
  const double loudest = loudest_of(levels);
  const auto start = std::find_if(levels.rbegin(), levels.rend(), reaches(loudest - 3));
  const auto end = std::find_if(levels.rbegin(), levels.rend(), reaches(loudest - depth));
  // What is still so loud near the end may well come back.
  const bool has_ended = end - levels.rbegin() > std::ssize(levels) / 10;
  if (loudest - depth < least_audible || !has_ended) {
    return std::nullopt;
  }
  return time_of(start - end);
}

std::optional<double> echo_of(Track track)
{
  constexpr double faintest_echo = -36;
  constexpr double dip = 20;
  const std::vector<double> levels = envelope_of(track, hop);
  const double least = std::max(loudest_of(levels) + faintest_echo, least_audible);
  const auto first = std::find_if(levels.begin(), levels.end(), reaches(least));
  const auto quiet = std::find_if_not(first, levels.end(), reaches(least - dip / 2));
  const auto second = std::find_if(quiet, levels.end(), reaches(least));
  if (second == levels.end()) {
    return std::nullopt;
  }
  const auto end = std::find_if_not(second, levels.end(), reaches(least));
  if (*std::max_element(second, end) < *std::min_element(quiet, second) + dip) {
    return std::nullopt;
  }
  // Each arrival is timed where it first comes near its own peak, as one may be far quieter than the other.
  const auto arrival = [&](std::vector<double>::const_iterator from, std::vector<double>::const_iterator to) {
    const double start = std::max(time_of(from - levels.begin() - 1), 0.0);
    const Track part = track.between(start, time_of(to - levels.begin()));
    const float half = peak_of(part) / 2;
    const auto loud =
      std::find_if(part.samples.begin(), part.samples.end(), [&](float sample) { return std::abs(sample) >= half; });
    return start + part.seconds_at(static_cast<std::size_t>(loud - part.samples.begin()));
  };
  return arrival(second, end) - arrival(first, quiet);
}

std::optional<double> tremolo_of(Track track)
{
  constexpr double least_depth = 1;
  std::vector<double> levels = envelope_of(track, hop);
  const double loudest = loudest_of(levels);
  if (loudest < least_audible || *std::min_element(levels.begin(), levels.end()) > loudest - least_depth) {
    return std::nullopt;
  }
  std::transform(levels.begin(), levels.end(), levels.begin(), [](double level) { return std::pow(10, level / 20); });
  return repetition_of(std::move(levels));
}

std::optional<double> vibrato_of(Track track)
{
  constexpr double five_cents = 0.003;
  // Beyond this, the wave goes through zero more than once in a cycle.
  constexpr double widest = 1.5;
  const std::vector<double> rises = rises_of(track);
  std::vector<double> periods;
  for (std::size_t rise = 2; rise < rises.size(); ++rise) {
    while (time_of(std::ssize(periods)) < rises[rise] - rises[1]) {
      periods.push_back(rises[rise] - rises[rise - 2]);
    }
  }
  if (periods.empty() || level_of(track) < least_audible) {
    return std::nullopt;
  }
  const auto [shortest, longest] = std::minmax_element(periods.begin(), periods.end());
  if (*longest < *shortest * (1 + five_cents) || *longest > *shortest * widest) {
    return std::nullopt;
  }
  return repetition_of(std::move(periods));
}

std::optional<double> growth_of(Track track)
{
  constexpr int parts = 6;
  constexpr double least_rise = 0.001;
  const double length = track.seconds() / parts;
  std::vector<double> peaks;
  for (int part = 0; part < parts; ++part) {
    const auto peak = static_cast<double>(peak_of(track.between(part * length, (part + 1) * length)));
    peaks.push_back(peak > 0 ? 20 * std::log10(peak) : -HUGE_VAL);
    if (!std::isfinite(peaks.back()) || (part > 0 && peaks.back() < peaks.end()[-2] + least_rise)) {
      return std::nullopt;
    }
  }
  // What is only settling rises ever more slowly.
  const double last_rise = peaks.back() - peaks.end()[-2];
  return last_rise > (peaks[1] - peaks[0]) / 2 ? std::optional{last_rise / length} : std::nullopt;
}

} // namespace lv2check
