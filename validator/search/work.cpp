#include "validator/search/work.hpp"

#include "validator/script/legality/legality.hpp"
#include "validator/search/input.hpp"

#include <algorithm>

namespace lv2check {

WorkMeter::WorkMeter(const Plugin& plugin, bool has_libraries)
  : ports_{static_cast<double>(plugin.ports.size())}, has_libraries_{has_libraries}
{
  for (const Port& port : plugin.ports) {
    sample_ports_ += port.kind == PortKind::audio || port.kind == PortKind::cv ? 1 : 0;
  }
}

void WorkMeter::calibrate(const Coverage& coverage)
{
  // With no map of the code, a plugin is taken to be of the middling kind.
  audio_instructions_ = coverage.map().blocks.empty() ? 1000 : static_cast<double>(coverage.audio_instructions());
  other_instructions_ = static_cast<double>(coverage.other_instructions());
}

std::uint64_t WorkMeter::cost_of(const Script& script, const Outcome& outcome) const
{
  const auto count = [](auto number) { return static_cast<double>(number); };
  const auto instances = 1 + std::count_if(script.steps.begin(), script.steps.end(), is_a<step::Reopen>);
  const double per_frame =
    0.003 * sample_ports_ + 0.0002 * std::min(audio_instructions_, 8000.0) + (has_libraries_ ? 0.5 : 0);
  double cost = 100 + count(instances) * (2 * ports_ + 0.2 * other_instructions_) + 2 * count(script.steps.size()) +
                count(count_runs(script)) * (0.3 + 0.02 * ports_ + 0.0003 * audio_instructions_) +
                count(count_frames(script.steps)) * per_frame;
  outcome.each<seen::Compared>([&](const seen::Compared& /*fact*/, const Observation& /*observation*/) { cost += 12; });
  outcome.each<seen::Effort>([&](const seen::Effort& effort, const Observation& /*observation*/) {
    cost += 10 * std::min(count(effort.allocations), 192.0) + 0.1 * count(effort.allocations) +
            std::min(count(effort.heap_bytes), 1e9) / 2000 + count(effort.microseconds_asleep) +
            3000 * count(effort.threads) + 30 * count(effort.files);
  });
  // A player says this once, when it is new.
  cost += outcome.has_any<seen::Protections>() ? 3000 : 0;
  return static_cast<std::uint64_t>(cost);
}

std::uint64_t WorkMeter::spare_frames() const
{
  // Much code is a sign of loops within the loop, which cost more than their size.
  constexpr double instructions_of_a_simple_loop = 200;
  const double frames = 1.5e9 / (audio_instructions_ + 20 * sample_ports_ + 1) *
                        std::min(1.0, instructions_of_a_simple_loop / (audio_instructions_ + 1));
  return has_libraries_ ? 0 : static_cast<std::uint64_t>(frames);
}

} // namespace lv2check
