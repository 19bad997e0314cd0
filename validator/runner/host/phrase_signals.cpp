#include "validator/runner/host/phrase_signals.hpp"

#include "validator/protocol/phrase.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <vector>

namespace lv2check::runner {
namespace {

/// The runner has no maths library, so the sine comes of turning a point step by step.
std::vector<float> one_cycle(std::size_t length)
{
  const double angle = 2 * std::numbers::pi / static_cast<double>(length);
  const double square = angle * angle;
  const double step_sine = angle * (1 - square / 6 * (1 - square / 20));
  const double step_cosine = 1 - square / 2 * (1 - square / 12);
  std::vector<float> cycle(length);
  double sine = 0;
  double cosine = 1;
  for (float& sample : cycle) {
    sample = static_cast<float>(sine);
    const double next = sine * step_cosine + cosine * step_sine;
    cosine = cosine * step_cosine - sine * step_sine;
    sine = next;
  }
  return cycle;
}

/// The phases are spread out, which keeps the peaks of a chord low.
std::vector<float> tones(const std::vector<float>& cycle, std::span<const std::uint32_t> frequencies, float amplitude)
{
  std::vector<float> period(cycle.size());
  for (std::size_t tone = 0; tone < frequencies.size(); ++tone) {
    const std::size_t step = frequencies[tone] / phrase::base_hertz;
    std::size_t place = cycle.size() * (tone * tone * tone % 29) / 29;
    for (std::size_t frame = 0; frame < period.size() && step < cycle.size() / 2; ++frame) {
      period[frame] += amplitude * cycle[place];
      place += step;
      place -= place >= cycle.size() ? cycle.size() : 0;
    }
  }
  return period;
}

/// One period of a steady signal.
const std::vector<float>& period_of(Signal signal, std::uint32_t rate)
{
  static auto& periods = *new std::map<std::pair<Signal, std::uint32_t>, std::vector<float>>;
  std::vector<float>& period = periods[{signal, rate}];
  if (!period.empty()) {
    return period;
  }
  const std::vector<float> cycle = one_cycle(rate / phrase::base_hertz);
  switch (signal) {
  case Signal::sine: period = tones(cycle, {&phrase::sine_hertz, 1}, phrase::sine_amplitude); break;
  case Signal::low_sine: period = tones(cycle, {&phrase::low_sine_hertz, 1}, phrase::low_sine_amplitude); break;
  default: period = tones(cycle, phrase::chord_hertz, phrase::chord_amplitude); break;
  }
  return period;
}

/// Writes the parts of a signal that fall into one block.
struct BlockWriter {
  std::uint32_t rate;
  float gain;
  std::uint64_t position;
  std::span<float> block;

  std::uint64_t frame_at(double seconds) const { return static_cast<std::uint64_t>(seconds * 1000) * rate / 1000; }

  void write_steady(Signal signal, std::uint64_t from = 0, std::uint64_t to = UINT64_MAX) const
  {
    const std::uint64_t end = std::min<std::uint64_t>(to, position + block.size());
    for (std::uint64_t frame = std::max(from, position); frame < end;) {
      const std::span<const float> period = period_of(signal, rate);
      const std::span rest = period.subspan(static_cast<std::size_t>(frame % period.size()));
      const std::span part = rest.first(static_cast<std::size_t>(std::min<std::uint64_t>(rest.size(), end - frame)));
      std::transform(part.begin(), part.end(), &block[static_cast<std::size_t>(frame - position)],
                     [&](float sample) { return sample * gain; });
      frame += part.size();
    }
  }

  void write_burst() const
  {
    const std::uint64_t from = frame_at(phrase::burst_start);
    const std::uint64_t to = frame_at(phrase::burst_end);
    write_steady(Signal::chord, from, to);
    const std::uint64_t end = std::min<std::uint64_t>(to, position + block.size());
    for (std::uint64_t frame = std::max(from, position); frame < end; ++frame) {
      const float share = static_cast<float>(frame - from) / static_cast<float>(to - from);
      block[static_cast<std::size_t>(frame - position)] *= 8 * share * (1 - share);
    }
  }
};

} // namespace

void generate_phrase(Signal signal, std::uint32_t rate, std::uint32_t channel, std::uint64_t position,
                     std::span<float> block)
{
  // With two channels alike, there would be nothing in the side of a stereo pair.
  const BlockWriter writer{rate, channel % 2 == 0 ? 1.0F : 0.5F, position, block};
  if (signal != Signal::burst && signal != Signal::phrase) {
    writer.write_steady(signal);
    return;
  }
  std::fill(block.begin(), block.end(), 0.0F);
  writer.write_burst();
  if (signal == Signal::phrase) {
    writer.write_steady(Signal::sine, writer.frame_at(phrase::sine_start), writer.frame_at(phrase::chord_start));
    writer.write_steady(Signal::chord, writer.frame_at(phrase::chord_start));
  }
}

} // namespace lv2check::runner
