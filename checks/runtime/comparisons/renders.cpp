#include "checks/runtime/comparisons/renders.hpp"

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

} // namespace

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
