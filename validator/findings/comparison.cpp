#include "validator/findings/comparison.hpp"

#include <algorithm>

namespace lv2check {
namespace {

constexpr double longest_recording = 2;
/// Whatever a plugin puts out, its recording peaks 6 dB under full scale.
constexpr float headroom = 2;

/// When the part that is recorded starts.
double start_of_recording(const Comparison& comparison, const SoundDifference& sound)
{
  const Track track = comparison.subject.sound.track();
  if (!comparison.witness) {
    return std::max(track.seconds_at(sound.start) - 0.05, 0.0);
  }
  const Cell& cell = comparison.witness->subject;
  return std::max(std::min((cell.from + cell.to + longest_recording) / 2, track.seconds()) - longest_recording, 0.0);
}

} // namespace

void record_renders(const Comparison& comparison, SoundDifference& sound)
{
  const double start = start_of_recording(comparison, sound);
  const Sound output = comparison.subject.sound.between(start, start + longest_recording);
  const Sound expected = comparison.reference.sound.between(start, start + longest_recording);
  const auto add = [&](const std::string& label, const Sound& part, float peak) {
    if (!part.channels.empty() && !part.channels.front().empty()) {
      const float full_scale = std::min(peak, 1e30F) * headroom;
      sound.renders.push_back({label, full_scale, flac_bytes(part, full_scale)});
    }
  };
  // One scale for both keeps their loudness apart.
  const float peak = std::max(output.peak(), expected.peak());
  add(comparison.subject.label, output, peak);
  add(comparison.reference.label, expected, peak);
  if (!comparison.witness) {
    const Sound difference = difference_of(output, expected);
    add("Difference, scaled to fit", difference, difference.peak());
  }
}

} // namespace lv2check
