#include "validator/runner/playing/forking.hpp"

#include "validator/runner/monitors/plugin_threads.hpp"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

namespace lv2check::runner {

void notify(Notice::Kind kind, int value)
{
  const Notice notice{kind, value};
  send(channel_descriptor, &notice, sizeof notice, MSG_NOSIGNAL);
}

void leave_parent(bool keeps_channel)
{
  // The supervisor hears of the player before the plugin can do anything.
  notify(Notice::Kind::started, getpid());
  if (!keeps_channel) {
    close(channel_descriptor);
  }
  // In a group of its own, the plugin cannot signal the runner with kill(0, ...).
  setpgid(0, 0);
  discount_emulators_thread();
}

int await_player(pid_t player)
{
  // The player stays unreaped, and its id reserved, until whatever it forked is gone too.
  siginfo_t ending{};
  while (waitid(P_PID, static_cast<id_t>(player), &ending, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
  }
  kill(-player, SIGKILL);
  int status = 0;
  waitpid(player, &status, 0);
  return status;
}

} // namespace lv2check::runner
