#include "validator/engine/fast_loop.hpp"

namespace lv2check {

FastLoop::FastLoop(Lab& lab, Search& search) : lab_{lab}, search_{search}
{
  lab.watch_blocks([&search] { return search.coverage().unreached_offsets(); });
}

Examination FastLoop::look(const Trial& trial, const std::vector<Probe>& probes, double timeout_share)
{
  const bool keeps_player = !lab_.is_instrumented() && false_alarms_ < false_alarms_to_part_scripts;
  Examination examination =
    lab_.examine(trial, {.timeouts = {timeout_share},
                         .proves_determinism = false,
                         .instrumentation = Instrumentation{.probes = probes, .keeps_player = keeps_player}});
  search_.learn(trial.script, examination.outcome, teaches_ && trial.comparison == nullptr);
  return examination;
}

} // namespace lv2check
