// The runner is the only program that loads plugin code. It forks a fresh player for each job that it is sent.

#include "validator/protocol/channel.hpp"
#include "validator/protocol/job.hpp"
#include "validator/runner/monitors/fatal_events.hpp"
#include "validator/runner/monitors/file_monitor.hpp"
#include "validator/runner/monitors/plugin_threads.hpp"
#include "validator/runner/monitors/process_state.hpp"
#include "validator/runner/monitors/realtime_monitor.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/monitors/syscall_monitor.hpp"
#include "validator/runner/monitors/tool_reports.hpp"
#include "validator/runner/playing/checkpoint.hpp"
#include "validator/runner/playing/dynamic_manifest.hpp"
#include "validator/runner/playing/forking.hpp"
#include "validator/runner/playing/library.hpp"
#include "validator/runner/playing/player.hpp"
#include "validator/runner/playing/survey.hpp"

#include <unistd.h>

#include <clocale>
#include <cstdio>
#include <cstdlib>

namespace lv2check::runner {
namespace {

/// Gives the process a host's habits and the monitors, and does the job.
[[noreturn]] void do_job(const Job& job)
{
  begin_recording();
  set_heap_junk(job.script.host.heap_junk);
  set_wait_for_threads(job.script.host.ignores_plugin_threads ? 0 : job.seconds_for_threads, !job.measures_time);
  static std::vector<void*> padding;
  for (std::size_t size = 24; job.shifts_heap && size < 100000; size += size / 8) {
    padding.push_back(std::malloc(size)); // NOLINT(cppcoreguidelines-no-malloc): only this uses the plugin's heap
  }
  if (job.is_under_tool) {
    watch_sanitizer_heap();
  }
  if (job.needs_module_bases) {
    watch_module_bases();
  }
  if (job.is_under_tool || !watch_system_calls()) {
    record(seen::UnwatchedSystemCalls{});
  }
  record_protections();
  remember_process_state();
  switch (job.task) {
  case Task::play: play(job); break;
  case Task::list_plugins: list_plugins(job); break;
  case Task::list_uis: list_uis(job); break;
  case Task::generate: generate_manifest(job); break;
  }
  end_player();
}

/// Returns the player's wait status, or nothing if there can be no player.
std::optional<int> play_afresh(Job& job, Checkpoint& checkpoint)
{
  if (job.may_preload) {
    preload_library(job.binary);
  }
  checkpoint.prepare(job);
  const pid_t player = fork();
  if (player == 0) {
    leave_parent();
    checkpoint.enter_player(job);
    watch_for_fatal_events();
    do_job(job);
  }
  if (player < 0) {
    return std::nullopt;
  }
  const int status = await_player(player);
  collect_tool_report(player);
  checkpoint.adopt(job);
  return status;
}

/// For `lv2check replay --gdb`: one job, in this very process, with its signals left to the debugger.
int play_for_debugger()
{
  lseek(channel_descriptor, 0, SEEK_SET);
  Job job;
  if (!receive_message(job)) {
    return EXIT_FAILURE;
  }
  open_private_journal();
  do_job(job);
}

int serve()
{
  if (!open_journal()) {
    std::fputs("This program is a part of lv2check, which starts it.\n", stderr);
    return EXIT_FAILURE;
  }
  // The leak check ignores stacks, and would take a job there for lost.
  static Job job;
  Checkpoint checkpoint;
  while (receive_message(job)) {
    std::optional<int> status = checkpoint.resume(job);
    status = status ? status : play_afresh(job, checkpoint);
    if (!status) {
      std::perror("cannot fork");
      return EXIT_FAILURE;
    }
    notify(Notice::Kind::ended, *status);
  }
  return EXIT_SUCCESS;
}

} // namespace
} // namespace lv2check::runner

int main(int count, char** /*arguments*/)
{
  // Neither "C" nor the environment's name for it, so that a plugin which sets either is noticed.
  std::setlocale(LC_ALL, "C.utf8");
  lv2check::runner::learn_of_sandbox();
  return count > 1 ? lv2check::runner::play_for_debugger() : lv2check::runner::serve();
}
