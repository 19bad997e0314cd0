#include "reports/site/waveforms.hpp"

#include "validator/sound/sound_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

namespace lv2check {
namespace {

constexpr std::size_t columns = 400;
constexpr float half_height = 40;

Sound sound_of(const Clip& clip, std::uint32_t rate)
{
  Sound sound{rate, {{}}};
  for (const std::int8_t sample : clip.samples) {
    sound.channels.front().push_back(static_cast<float>(sample) * clip.peak / 127);
  }
  return sound;
}

/// For a report of a release that kept only short clips.
std::vector<Recording> recordings_of_clips(const SoundDifference& sound)
{
  // FLAC has no others.
  if (sound.difference.samples.empty() || sound.sample_rate < 8000 || sound.sample_rate > 384000) {
    return {};
  }
  const Sound expected = sound_of(sound.expected, sound.sample_rate);
  const Sound difference = sound_of(sound.difference, sound.sample_rate);
  Sound output = expected;
  std::vector<float>& samples = output.channels.front();
  std::transform(samples.begin(), samples.end(), difference.channels.front().begin(), samples.begin(), std::plus{});
  const auto recording = [](const char* label, const Sound& part, float peak) {
    return Recording{label, 2 * peak, flac_bytes(part, 2 * peak)};
  };
  const float peak = std::max(output.peak(), expected.peak());
  return {recording("Output", output, peak), recording("Expected", expected, peak),
          recording("Difference, scaled to fit", difference, difference.peak())};
}

/// A line through the lowest and the highest level of each column. A recording peaks at half its full scale.
std::string drawing(std::span<const float> levels, float full_scale, const std::string& title)
{
  const auto height = [&](float level) {
    return std::lround(half_height * (full_scale > 0 ? 1 - std::clamp(2 * level / full_scale, -1.0F, 1.0F) : 1));
  };
  std::string points;
  for (std::size_t column = 0; column < columns; ++column) {
    const std::size_t first = column * levels.size() / columns;
    const std::span part =
      levels.subspan(first, std::max<std::size_t>((column + 1) * levels.size() / columns - first, 1));
    const auto [low, high] = std::minmax_element(part.begin(), part.end());
    points += fmt::format("{0},{1} {0},{2} ", column, height(*std::min(low, high)), height(*std::max(low, high)));
  }
  return fmt::format(
    R"(<svg viewBox="0 -2 {} {}" preserveAspectRatio="none" role="img" aria-label="{}"><polyline points="{}"/></svg>)",
    columns - 1, 2 * half_height + 4, html(title), points);
}

} // namespace

std::vector<Recording> recordings_of(const Finding& finding)
{
  if (!finding.sound) {
    return {};
  }
  return finding.sound->renders.empty() ? recordings_of_clips(*finding.sound) : finding.sound->renders;
}

std::string waveforms_html(const SiteEntry& entry, std::size_t finding_index, const Links& links)
{
  std::string rows;
  std::size_t number = 0;
  for (const Recording& recording : recordings_of(*entry.findings().at(finding_index))) {
    const std::string path = Links::recording_path(entry, finding_index, number);
    ++number;
    const std::optional<Sound> sound = read_flac(recording.flac, recording.peak);
    if (!sound) {
      continue;
    }
    const Track track = sound->track();
    const double peak = decibels_of_amplitude(static_cast<double>(peak_of(track)));
    rows += fmt::format(
      R"(<div class="wave"><p><b>{}</b> <small>{:.2g} s, {}</small></p>{}<audio controls preload="none" src="{}"></audio></div>)",
      html(recording.label), track.seconds(), peak > no_level ? fmt::format("peak {:.1f} dBFS", peak) : "silent",
      drawing(track.samples, recording.peak, recording.label), links.file(path, "audio/flac", recording.flac));
  }
  return rows;
}

} // namespace lv2check
