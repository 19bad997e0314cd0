#include "validator/sound/ear.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace lv2check {
namespace {

constexpr double window_seconds = 2048.0 / 48000;
constexpr double hop_seconds = window_seconds / 2;

/// A tail that is so far under a track's loudest moment is not missed.
constexpr double range_of_hearing = 50;

/// Two thirds of an octave wide, with 440 Hz in the middle of one. The first has all frequencies.
constexpr auto bands = std::to_array<Band>({{},
                                            {0, 110},
                                            {110, 220},
                                            {220, 350},
                                            {350, 555},
                                            {555, 880},
                                            {880, 1400},
                                            {1400, 2200},
                                            {2200, 3500},
                                            {3500, 5600},
                                            {5600, 8900},
                                            {8900, 14000}});

using Levels = std::array<double, bands.size()>;

Levels levels_of(Track track)
{
  Levels levels;
  levels.fill(no_level);
  if (decibels_of_amplitude(static_cast<double>(peak_of(track))) < least_audible - range_of_hearing) {
    return levels;
  }
  const Spectrum spectrum{track};
  double total = 0;
  for (std::size_t band = 1; band < bands.size(); ++band) {
    const double power = spectrum.power_in(bands[band]);
    levels[band] = decibels_of_power(power);
    total += power;
  }
  levels[0] = decibels_of_power(total);
  return levels;
}

std::vector<Levels> levels_over_time(Track track, std::size_t windows)
{
  std::vector<Levels> levels;
  const std::size_t length = track.frame_at(window_seconds);
  for (std::size_t window = 0; window < windows; ++window) {
    const std::size_t start = track.frame_at(static_cast<double>(window) * hop_seconds);
    levels.push_back(
      levels_of({track.samples.subspan(std::min(start, track.samples.size() - length), length), track.rate}));
  }
  return levels;
}

/// Stretches in which one track has something that the other lacks.
class ExcessFinder {
public:
  ExcessFinder(const Hearing& hearing, double floor) : hearing_{hearing}, floor_{floor} {}

  void search(const std::vector<Levels>& louder, const std::vector<Levels>& quieter)
  {
    for (std::size_t band = 0; band < bands.size(); ++band) {
      std::size_t count = 0;
      double sum = 0;
      for (std::size_t window = 0; window < louder.size(); ++window) {
        const double excess = excess_at(louder, quieter, window, band);
        count = excess >= hearing_.decibels ? count + 1 : 0;
        sum = count > 0 ? sum + excess : 0;
        consider(window + 1 - count, count, band, sum);
      }
    }
  }

  const std::optional<Cell>& plainest() const { return plainest_; }

private:
  double excess_at(const std::vector<Levels>& louder, const std::vector<Levels>& quieter, std::size_t window,
                   std::size_t band) const
  {
    const auto slack = static_cast<std::size_t>(std::ceil(hearing_.slack / hop_seconds));
    double other = floor_ - hearing_.decibels;
    for (std::size_t near = window - std::min(window, slack); near <= window + slack; ++near) {
      other = std::max(other, quieter[std::min(near, quieter.size() - 1)][band]);
    }
    const double masking = std::max(louder[window][0], quieter[window][0]) - hearing_.depth;
    const double level = louder[window][band];
    return level >= std::max(floor_, masking) ? std::min(level - other, level - masking + hearing_.decibels) : 0;
  }

  /// A change of the whole sound is easier to tell of than one of a band.
  void consider(std::size_t first, std::size_t count, std::size_t band, double sum)
  {
    const double seconds = static_cast<double>(count) * hop_seconds;
    const double weight = band == 0 ? 2 * sum : sum;
    if (count > 0 && seconds >= hearing_.seconds && weight > weight_) {
      const double from = static_cast<double>(first) * hop_seconds;
      plainest_ = {from, from + seconds + hop_seconds, bands[band]};
      weight_ = weight;
    }
  }

  const Hearing& hearing_;
  double floor_;
  std::optional<Cell> plainest_;
  double weight_ = 0;
};

double loudest_moment(const std::vector<Levels>& levels)
{
  return std::accumulate(levels.begin(), levels.end(), no_level,
                         [](double loudest, const Levels& window) { return std::max(loudest, window[0]); });
}

} // namespace

double level_in(Track track, const Cell& cell)
{
  return Spectrum{track.between(cell.from, cell.to)}.level_in(cell.band);
}

Gap gap_in(Track subject, Track reference, const Cell& cell)
{
  return {cell, level_in(subject, cell), level_in(reference, cell)};
}

std::optional<Gap> find_gap(Track subject, Track reference, const Hearing& hearing)
{
  const double seconds = std::min(subject.seconds(), reference.seconds());
  if (seconds < window_seconds || are_nearly_equal(subject, reference)) {
    return std::nullopt;
  }
  const auto windows = static_cast<std::size_t>(seconds / hop_seconds) - 1;
  const std::vector<Levels> own = levels_over_time(subject, windows);
  const std::vector<Levels> other = levels_over_time(reference, windows);
  const double loudest = std::max(loudest_moment(own), loudest_moment(other));
  ExcessFinder finder{hearing, std::max(loudest - range_of_hearing, least_audible)};
  finder.search(own, other);
  finder.search(other, own);
  if (!finder.plainest()) {
    return std::nullopt;
  }
  const Gap gap = gap_in(subject, reference, *finder.plainest());
  return std::abs(gap.decibels()) >= hearing.decibels ? std::optional{gap} : std::nullopt;
}

std::optional<Gap> find_steady_gap(Track subject, Track reference, const Hearing& hearing)
{
  if (are_nearly_equal(subject, reference)) {
    return std::nullopt;
  }
  const Levels own = levels_of(subject);
  const Levels other = levels_of(reference);
  const double floor = std::max(std::max(own[0], other[0]) - hearing.depth, least_audible);
  std::optional<Gap> plainest;
  double weight = 0;
  for (std::size_t band = 0; band < bands.size(); ++band) {
    const double size = std::abs(own[band] - other[band]);
    const double own_weight = band == 0 ? 2 * size : size;
    if (std::max(own[band], other[band]) >= floor && size >= hearing.decibels && own_weight > weight) {
      plainest = {{0, std::min(subject.seconds(), reference.seconds()), bands[band]}, own[band], other[band]};
      weight = own_weight;
    }
  }
  return plainest;
}

bool are_nearly_equal(Track left, Track right)
{
  if (left.rate != right.rate) {
    return false;
  }
  const std::size_t length = std::min(left.samples.size(), right.samples.size());
  const std::span common = left.samples.first(length);
  const auto larger = [](float one, float other) { return std::max(one, other); };
  const float gap = std::transform_reduce(common.begin(), common.end(), right.samples.begin(), 0.0F, larger,
                                          [](float one, float other) { return std::abs(one - other); });
  return gap == 0 || gap <= 1e-3F * peak_of(left);
}

} // namespace lv2check
