#include "checks/runtime/oracles/renders.hpp"

#include "validator/protocol/job.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lv2check {
namespace {

constexpr float absolute_tolerance = 1e-4F;
constexpr float relative_tolerance = 1e-3F;

bool is_unwritten(float sample)
{
  return sample == unwritten_sample(0) || sample == unwritten_sample(1);
}

bool differ(const std::vector<float>& left, const std::vector<float>& right, float strictness)
{
  float peak = 0;
  float widest_gap = 0;
  for (std::size_t frame = 0; frame < std::min(left.size(), right.size()); ++frame) {
    if (is_unwritten(left[frame]) || is_unwritten(right[frame])) {
      continue;
    }
    if (std::isfinite(left[frame]) != std::isfinite(right[frame])) {
      return true;
    }
    if (std::isfinite(left[frame])) {
      peak = std::max(peak, std::abs(right[frame]));
      widest_gap = std::max(widest_gap, std::abs(left[frame] - right[frame]));
    }
  }
  return widest_gap * strictness > absolute_tolerance + relative_tolerance * peak;
}

Clip in_eight_bits(const std::vector<float>& samples)
{
  Clip clip;
  for (const float sample : samples) {
    clip.peak = std::max(clip.peak, std::abs(sample));
  }
  for (const float sample : samples) {
    clip.samples.push_back(static_cast<std::int8_t>(clip.peak > 0 ? std::lround(sample / clip.peak * 127) : 0));
  }
  return clip;
}

} // namespace

Sound sound_of(const Plugin& plugin, const Render& render, const Port& port, std::uint32_t rate)
{
  Sound sound{rate, {render.at(port.index.value_or(0))}};
  const std::vector<const Port*> outputs = audio_ports(plugin, render, Direction::output);
  const auto place = static_cast<std::size_t>(std::find(outputs.begin(), outputs.end(), &port) - outputs.begin());
  if (const std::size_t other = place ^ 1U; place < outputs.size() && other < outputs.size()) {
    sound.channels.push_back(render.at(outputs[other]->index.value_or(0)));
    sound.channels.back().resize(sound.channels.front().size());
  }
  return sound;
}

void measure_difference(const Port& port, Sound subject, Sound reference, Draft& draft)
{
  draft.comparison = std::make_shared<Comparison>(
    Comparison{port.index.value_or(0), {"Output", std::move(subject)}, {"Expected", std::move(reference)}});
  const auto [output, sample_rate] = draft.comparison->subject.sound.track();
  const std::span expected = draft.comparison->reference.sound.track().samples;
  // It starts where it is first within 60 dB of its peak.
  constexpr double share_at_start = 1e-3;
  constexpr std::size_t lead_in = 64;
  std::vector<double> gaps(std::min(output.size(), expected.size()));
  for (std::size_t frame = 0; frame < gaps.size(); ++frame) {
    if (std::isfinite(output[frame]) != std::isfinite(expected[frame])) {
      gaps[frame] = HUGE_VAL;
    } else if (std::isfinite(output[frame]) && !is_unwritten(output[frame]) && !is_unwritten(expected[frame])) {
      gaps[frame] = std::abs(static_cast<double>(output[frame]) - static_cast<double>(expected[frame]));
    }
  }
  const double peak = gaps.empty() ? 0 : *std::max_element(gaps.begin(), gaps.end());
  if (peak <= 0) {
    return;
  }
  const auto start = static_cast<std::size_t>(
    std::find_if(gaps.begin(), gaps.end(), [&](double gap) { return gap >= peak * share_at_start; }) - gaps.begin());

  const auto drawable = [](float sample) { return std::isfinite(sample) ? std::clamp(sample, -1e30F, 1e30F) : 0.0F; };
  std::vector<float> expected_part;
  std::vector<float> difference;
  for (std::size_t frame = start - std::min(start, lead_in); frame < gaps.size() && difference.size() < clip_frames;
       ++frame) {
    expected_part.push_back(drawable(expected[frame]));
    difference.push_back(gaps[frame] > 0 ? drawable(output[frame]) - expected_part.back() : 0);
  }
  draft.finding.sound = {port.symbol,
                         sample_rate,
                         std::isfinite(peak) ? std::optional{std::round(200 * std::log10(peak)) / 10 + 0.0}
                                             : std::nullopt,
                         start,
                         in_eight_bits(expected_part),
                         in_eight_bits(difference)};
}

void tell_size_of_difference(Draft& draft)
{
  const std::optional<SoundDifference>& sound = draft.finding.sound;
  if (sound && !draft.comparison->witness) {
    draft.finding.message +=
      fmt::format("; the difference starts at frame {1} and peaks at {0}",
                  sound->decibels ? fmt::format("{:.1f} dBFS", *sound->decibels) : "infinity", sound->start);
  }
}

Render read_render(const Outcome& outcome, std::uint32_t first_step)
{
  Render render;
  outcome.each<seen::Samples>([&](seen::Samples fact, const Observation& observation) {
    if (const std::size_t count = observation.text.size() / sizeof(float);
        count > 0 && observation.moment.step >= first_step) {
      std::vector<float>& samples = render[fact.port];
      samples.resize(samples.size() + count);
      std::memcpy(&samples[samples.size() - count], observation.text.data(), count * sizeof(float));
    }
  });

  return render;
}

std::optional<std::uint32_t> find_difference(const Render& left, const Render& right, float strictness)
{
  for (const auto& [port, samples] : left) {
    if (const auto other = right.find(port); other != right.end() && differ(samples, other->second, strictness)) {
      return port;
    }
  }
  return std::nullopt;
}

std::vector<const Port*> audio_ports(const Plugin& plugin, const Render& render, Direction direction)
{
  std::vector<const Port*> ports;
  for (const Port& port : plugin.ports) {
    if (port.kind == PortKind::audio && port.direction == direction && render.contains(port.index.value_or(0)) &&
        !port.has_property(LV2_CORE_PREFIX "isSideChain")) {
      ports.push_back(&port);
    }
  }
  return ports;
}

std::pair<const Port*, float> reported_latency(const Plugin& plugin, const Render& render)
{
  for (const Port& port : plugin.ports) {
    if (const auto values = render.find(port.index.value_or(0));
        port.kind == PortKind::control && values != render.end()) {
      return {&port, values->second.back()};
    }
  }
  return {nullptr, 0.0F};
}

} // namespace lv2check
