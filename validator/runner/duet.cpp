#include "validator/runner/duet.hpp"

#include "validator/runner/fatal_events.hpp"
#include "validator/runner/recorder.hpp"
#include "validator/runner/side_thread.hpp"

#include <optional>
#include <utility>

namespace lv2check::runner {
namespace {

struct Duet {
  Instance& first;
  Gate may_start{};
  Gate has_run{};
};

Duet* staged = nullptr;

/// Called from the fault handler.
bool hand_over(std::uintptr_t address)
{
  if (staged == nullptr || !staged->first.buffers().memory().is_in_output(address)) {
    return false;
  }
  Duet& duet = *std::exchange(staged, nullptr);
  duet.first.buffers().memory().protect_outputs(false);
  duet.may_start.open();
  duet.has_run.wait_briefly();
  return true;
}

} // namespace

void run_together(Instance& first, Instance& second, const step::RunTogether& step, bool can_interrupt)
{
  Duet duet{first};
  std::optional<SideThread> thread{std::in_place, [&] {
                                     duet.may_start.wait();
                                     for (std::uint32_t block = 0; block < step.blocks; ++block) {
                                       second.run(step.frames);
                                       if (block == 0) {
                                         duet.has_run.open();
                                       }
                                     }
                                   }};
  std::uint32_t block = 0;
  if (can_interrupt) {
    first.prepare_run(step.frames);
    staged = &duet;
    set_fault_rescue(hand_over);
    first.buffers().memory().protect_outputs(true);
    first.call_run();
    first.buffers().memory().protect_outputs(false);
    staged = nullptr;
    first.finish_run();
    ++block;
  }
  duet.may_start.open();
  for (; block < step.blocks; ++block) {
    first.run(step.frames);
  }
  const PluginCall waiting{Call::run};
  const HostWork host_work;
  thread.reset();
}

} // namespace lv2check::runner
