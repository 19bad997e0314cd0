// The runner is the only program that loads plugin code. It forks a fresh player for each job that it is sent.

#include "validator/protocol/job.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/runner/fatal_events.hpp"
#include "validator/runner/player.hpp"
#include "validator/runner/recorder.hpp"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>

namespace lv2check::runner {
namespace {

bool receive(void* buffer, std::size_t size)
{
  auto* rest = static_cast<char*>(buffer);
  while (size > 0) {
    const ssize_t count = read(channel_descriptor, rest, size);
    if (count > 0) {
      rest += count;
      size -= static_cast<std::size_t>(count);
    } else if (count == 0 || errno != EINTR) {
      return false;
    }
  }
  return true;
}

bool receive_job(Job& job)
{
  std::size_t size = 0;
  if (!receive(&size, sizeof size)) {
    return false;
  }
  std::string bytes(size, '\0');
  return receive(bytes.data(), size) && wire::decode(bytes, job);
}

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
  play(job);
  end_player();
}

int serve()
{
  if (!open_journal()) {
    std::fputs("This program is a part of lv2check, which starts it.\n", stderr);
    return EXIT_FAILURE;
  }
  for (Job job; receive_job(job);) {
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
