#include "reports/site/waveforms.hpp"

#include "reports/base64.hpp"
#include "validator/base/raw_bytes.hpp"
#include "validator/base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <span>

namespace lv2check {
namespace {

constexpr std::size_t columns = 150;
constexpr float half_height = 20;

std::vector<float> levels_of(const Clip& clip)
{
  std::vector<float> levels;
  levels.reserve(clip.samples.size());
  for (const std::int8_t sample : clip.samples) {
    levels.push_back(static_cast<float>(sample) * clip.peak / 127);
  }
  return levels;
}

float peak_of(const std::vector<float>& levels)
{
  float peak = 0;
  for (const float level : levels) {
    peak = std::max(peak, std::abs(level));
  }
  return peak;
}

/// A line through the lowest and the highest level of each column.
std::string drawing(const std::vector<float>& levels, float peak, std::string_view title)
{
  const auto height = [&](float level) { return std::lround(half_height * (peak > 0 ? 1 - level / peak : 1)); };
  std::string points;
  for (std::size_t column = 0; column < columns; ++column) {
    const std::size_t first = column * levels.size() / columns;
    const std::span part =
      std::span{levels}.subspan(first, std::max<std::size_t>((column + 1) * levels.size() / columns - first, 1));
    const auto [low, high] = std::minmax_element(part.begin(), part.end());
    points += fmt::format("{0},{1} {0},{2} ", column, height(*std::min(low, high)), height(*std::max(low, high)));
  }
  return fmt::format(
    R"(<svg viewBox="0 -1 {} {}" preserveAspectRatio="none" role="img" aria-label="{}"><polyline points="{}"/></svg>)",
    columns - 1, 2 * half_height + 2, title, points);
}

/// Whatever the plugin put out, it plays at a level that hurts nobody.
std::string player(const std::vector<float>& levels, float peak, std::uint32_t rate)
{
  constexpr float loudest = 40;
  const auto size = static_cast<std::uint32_t>(levels.size());
  // One channel of unsigned bytes.
  std::string wav = "RIFF" + raw_bytes(36 + size) + "WAVEfmt " +
                    raw_bytes(std::array<std::uint32_t, 5>{16, 0x10001, rate, rate, 0x80001}) + "data" +
                    raw_bytes(size);
  for (const float level : levels) {
    wav += static_cast<char>(128 + (peak > 0 ? std::lround(level / peak * loudest) : 0));
  }
  return fmt::format(R"(<audio controls loop preload="none" src="data:audio/wav;base64,{}"></audio>)", to_base64(wav));
}

} // namespace

std::string waveforms_html(const SoundDifference& sound)
{
  const std::vector<float> expected = levels_of(sound.expected);
  const std::vector<float> difference = levels_of(sound.difference);
  if (difference.empty()) {
    return {};
  }
  std::vector<float> output(difference.size());
  std::transform(expected.begin(), expected.end(), difference.begin(), output.begin(), std::plus{});
  const auto row = [&](std::string_view title, const std::vector<float>& levels, float peak) {
    return fmt::format("<b>{}<small>{}</small></b>{}{}", title,
                       peak_of(levels) > 0 ? fmt::format("{:.1f} dBFS", 20 * std::log10(peak_of(levels))) : "silent",
                       drawing(levels, peak, title), player(levels, peak, sound.sample_rate));
  };
  const float common_peak = std::max(peak_of(output), peak_of(expected));
  return fmt::format(
    R"(<div class="waves">{}{}{}</div><small>{} from just before the difference starts, played in a loop. The difference is scaled to fit.</small>)",
    row("Output", output, common_peak), row("Expected", expected, common_peak),
    row("Difference", difference, peak_of(difference)), counted(difference.size(), "frame"));
}

} // namespace lv2check
