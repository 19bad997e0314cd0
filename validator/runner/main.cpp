// The runner is the only program that loads plugin code. It forks a fresh player for each job that it is sent.

#include "validator/protocol/channel.hpp"
#include "validator/protocol/job.hpp"
#include "validator/runner/dynamic_manifest.hpp"
#include "validator/runner/fatal_events.hpp"
#include "validator/runner/player.hpp"
#include "validator/runner/recorder.hpp"
#include "validator/runner/survey.hpp"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>

namespace lv2check::runner {
namespace {

void notify(Notice::Kind kind, int value)
{
  const Notice notice{kind, value};
  send(channel_descriptor, &notice, sizeof notice, MSG_NOSIGNAL);
}

[[noreturn]] void become_player(const Job& job)
{
  // The supervisor hears of the player before the plugin can do anything.
  notify(Notice::Kind::started, getpid());
  close(channel_descriptor);
  // In a group of its own, the plugin cannot signal the runner with kill(0, ...).
  setpgid(0, 0);
  begin_recording();
  watch_for_fatal_events();
  switch (job.task) {
  case Task::play: play(job); break;
  case Task::list_plugins: list_plugins(job); break;
  case Task::list_uis: list_uis(job); break;
  case Task::generate: generate_manifest(job); break;
  }
  end_player();
}

int serve()
{
  if (!open_journal()) {
    std::fputs("This program is a part of lv2check, which starts it.\n", stderr);
    return EXIT_FAILURE;
  }
  for (Job job; receive_message(job);) {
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
    notify(Notice::Kind::ended, status);
  }
  return EXIT_SUCCESS;
}

} // namespace
} // namespace lv2check::runner

int main()
{
  return lv2check::runner::serve();
}
