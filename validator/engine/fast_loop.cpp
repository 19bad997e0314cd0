#include "validator/engine/fast_loop.hpp"

#include <algorithm>

namespace lv2check {

FastLoop::FastLoop(Lab& lab, Search& search) : lab_{lab}, search_{search}
{
  lab.watch_blocks([&search] { return search.coverage().unreached_offsets(); });
}

bool FastLoop::takes(const Trial& trial) const
{
  const HostSetup& host = trial.script.host;
  // Breakpoints would not outlast a reload, and would change how threads meet.
  const auto needs_own_process = [](const Step& step) {
    return is_a<step::Reload>(step) || needs(step, Need::second_thread);
  };
  return is_working() && trial.runtime == RuntimeKind::plain &&
         (trial.comparison == nullptr || (!trial.comparison->needs_own_process && !lab_.is_instrumented())) &&
         !host.withholds_features && !host.ignores_plugin_threads && host.worker != WorkerMode::threaded &&
         std::none_of(trial.script.steps.begin(), trial.script.steps.end(), needs_own_process);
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
