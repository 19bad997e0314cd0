#include "validator/runner/duet.hpp"

#include "validator/runner/fatal_events.hpp"
#include "validator/runner/recorder.hpp"

#include <pthread.h>
#include <semaphore.h>

#include <ctime>
#include <utility>

namespace lv2check::runner {
namespace {

struct Duet {
  Instance& first;
  Instance& second;
  const step::RunTogether& step;
  sem_t may_start{};
  sem_t has_run{};
};

Duet* staged = nullptr;

void* run_second(void* argument)
{
  Duet& duet = *static_cast<Duet*>(argument);
  watch_second_thread();
  become_host_thread();
  sem_wait(&duet.may_start);
  for (std::uint32_t block = 0; block < duet.step.blocks; ++block) {
    duet.second.run(duet.step.frames);
    if (block == 0) {
      sem_post(&duet.has_run);
    }
  }
  return nullptr;
}

/// Called from the fault handler.
bool hand_over(std::uintptr_t address)
{
  if (staged == nullptr || !staged->first.buffers().memory().is_in_output(address)) {
    return false;
  }
  Duet& duet = *std::exchange(staged, nullptr);
  duet.first.buffers().memory().protect_outputs(false);
  sem_post(&duet.may_start);
  // The second instance may be waiting for a lock that the first one holds, so this cannot wait for ever.
  timespec deadline{};
  clock_gettime(CLOCK_MONOTONIC, &deadline);
  deadline.tv_nsec += 100000000;
  deadline = {deadline.tv_sec + deadline.tv_nsec / 1000000000, deadline.tv_nsec % 1000000000};
  sem_clockwait(&duet.has_run, CLOCK_MONOTONIC, &deadline);
  return true;
}

} // namespace

void run_together(Instance& first, Instance& second, const step::RunTogether& step, bool can_interrupt)
{
  Duet duet{first, second, step};
  sem_init(&duet.may_start, 0, 0);
  sem_init(&duet.has_run, 0, 0);
  pthread_t thread{};
  if (pthread_create(&thread, nullptr, run_second, &duet) != 0) {
    give_up("cannot start a second audio thread");
  }
  std::uint32_t block = 0;
  if (can_interrupt) {
    first.prepare_run(step.frames);
    staged = &duet;
    set_fault_rescue(hand_over);
    first.buffers().memory().protect_outputs(true);
    first.call_run(step.frames);
    first.buffers().memory().protect_outputs(false);
    staged = nullptr;
    first.finish_run(step.frames);
    ++block;
  }
  sem_post(&duet.may_start);
  for (; block < step.blocks; ++block) {
    first.run(step.frames);
  }
  pthread_join(thread, nullptr);
}

} // namespace lv2check::runner
