// The runner is the only program that loads plugin code. It forks a fresh player for each job that it is sent.

#include "validator/protocol/channel.hpp"
#include "validator/protocol/job.hpp"
#include "validator/runner/dynamic_manifest.hpp"
#include "validator/runner/fatal_events.hpp"
#include "validator/runner/library.hpp"
#include "validator/runner/player.hpp"
#include "validator/runner/plugin_threads.hpp"
#include "validator/runner/process_state.hpp"
#include "validator/runner/realtime_monitor.hpp"
#include "validator/runner/recorder.hpp"
#include "validator/runner/survey.hpp"
#include "validator/runner/syscall_monitor.hpp"
#include "validator/runner/tool_reports.hpp"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cstdlib>

namespace lv2check::runner {
namespace {

void notify(Notice::Kind kind, int value)
{
  const Notice notice{kind, value};
  send(channel_descriptor, &notice, sizeof notice, MSG_NOSIGNAL);
}

/// Gives the process a host's habits and the monitors, and does the job.
[[noreturn]] void do_job(const Job& job)
{
  begin_recording();
  set_heap_junk(job.script.host.heap_junk);
  set_patience_with_threads(job.script.host.is_hasty ? 0 : job.seconds_for_threads, !job.measures_time);
  static std::vector<void*> padding;
  for (std::size_t size = 24; job.shifts_heap && size < 100000; size += size / 8) {
    padding.push_back(std::malloc(size)); // NOLINT(cppcoreguidelines-no-malloc): only this uses the plugin's heap
  }
  if (job.is_under_tool) {
    watch_sanitizer_heap();
  }
  if (job.is_under_tool || !watch_system_calls()) {
    record(seen::UnwatchedSystemCalls{});
  }
  remember_process_state();
  switch (job.task) {
  case Task::play: play(job); break;
  case Task::list_plugins: list_plugins(job); break;
  case Task::list_uis: list_uis(job); break;
  case Task::generate: generate_manifest(job); break;
  }
  end_player();
}

[[noreturn]] void become_player(const Job& job)
{
  // The supervisor hears of the player before the plugin can do anything.
  notify(Notice::Kind::started, getpid());
  close(channel_descriptor);
  // In a group of its own, the plugin cannot signal the runner with kill(0, ...).
  setpgid(0, 0);
  watch_for_fatal_events();
  do_job(job);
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
  while (receive_message(job)) {
    if (job.may_preload) {
      preload_library(job.binary);
    }
    const pid_t player = fork();
    if (player == 0) {
      become_player(job);
    }
    if (player < 0) {
      std::perror("cannot fork");
      return EXIT_FAILURE;
    }
    // The player stays unreaped, and its id reserved, until whatever it forked is gone too.
    siginfo_t ending{};
    while (waitid(P_PID, static_cast<id_t>(player), &ending, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
    }
    kill(-player, SIGKILL);
    int status = 0;
    waitpid(player, &status, 0);
    collect_tool_report(player);
    notify(Notice::Kind::ended, status);
  }
  return EXIT_SUCCESS;
}

} // namespace
} // namespace lv2check::runner

int main(int count, char** /*arguments*/)
{
  // Neither "C" nor the environment's name for it, so that a plugin which sets either is noticed.
  std::setlocale(LC_ALL, "C.utf8");
  return count > 1 ? lv2check::runner::play_for_debugger() : lv2check::runner::serve();
}
