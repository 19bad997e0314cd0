#pragma once

#include "validator/sound/spectrum.hpp"

#include <optional>

// Compares two tracks as an ear would: by their levels over time and frequency, and not by their samples.
namespace lv2check {

/// A stretch of time in seconds, and a band.
struct Cell {
  double from = 0;
  double to = 0;
  Band band{};

  Cell later(double seconds) const { return {from + seconds, to + seconds, band}; }
};

double level_in(Track track, const Cell& cell);

/// Where two tracks differ, and the level of each there.
struct Gap {
  Cell cell;
  double subject = no_level;
  double reference = no_level;

  double decibels() const { return subject - reference; }
};

Gap gap_in(Track subject, Track reference, const Cell& cell);

/// What it takes for a difference to count.
struct Hearing {
  double decibels = 6;
  double seconds = 0.1;
  double slack = 0;  ///< The seconds by which a sound may come sooner or later.
  double depth = 25; ///< So many dB under the loudest band of the moment, another is masked.
};

/// The difference that is plainest. The tracks may have different rates.
std::optional<Gap> find_gap(Track subject, Track reference, const Hearing& hearing);

/// The same for two steady sounds, each taken as a whole. Only `decibels` and `depth` count.
std::optional<Gap> find_steady_gap(Track subject, Track reference, const Hearing& hearing);

/// Whether they differ by less than -60 dB of their peak. That is far quicker to tell.
bool are_nearly_equal(Track left, Track right);

} // namespace lv2check
