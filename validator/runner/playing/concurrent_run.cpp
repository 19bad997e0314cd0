#include "validator/runner/playing/concurrent_run.hpp"

#include "validator/runner/host/side_thread.hpp"
#include "validator/runner/monitors/fatal_events.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <optional>
#include <utility>

namespace lv2check::runner {
namespace {

struct StagedRun {
  Instance& first;
  Gate may_start{};
  Gate has_run{};
};

StagedRun* staged = nullptr;

/// Called from the fault handler.
bool hand_over(std::uintptr_t address, ucontext_t& /*context*/)
{
  if (staged == nullptr || !staged->first.buffers().memory().is_in_output(address)) {
    return false;
  }
  StagedRun& run = *std::exchange(staged, nullptr);
  run.first.buffers().memory().protect_outputs(false);
  run.may_start.open();
  run.has_run.wait_briefly();
  return true;
}

} // namespace

void run_together(Instance& first, Instance& second, const step::RunTogether& step, bool can_interrupt)
{
  StagedRun run{first};
  std::optional<SideThread> thread{std::in_place, [&] {
                                     run.may_start.wait();
                                     for (std::uint32_t block = 0; block < step.blocks; ++block) {
                                       second.run(step.frames);
                                       if (block == 0) {
                                         run.has_run.open();
                                       }
                                     }
                                   }};
  std::uint32_t block = 0;
  if (can_interrupt) {
    first.prepare_run(step.frames);
    staged = &run;
    set_fault_rescue(hand_over);
    first.buffers().memory().protect_outputs(true);
    first.call_run();
    first.buffers().memory().protect_outputs(false);
    staged = nullptr;
    first.finish_run();
    ++block;
  }
  run.may_start.open();
  for (; block < step.blocks; ++block) {
    first.run(step.frames);
  }
  const PluginCall waiting{Call::run};
  const HostWork host_work;
  thread.reset();
}

} // namespace lv2check::runner
