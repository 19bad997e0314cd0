#include "validator/keeper/descendants.hpp"

#include "validator/base/child_processes.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <vector>

namespace lv2check::keeper {

void end_descendants()
{
  // Each round's orphans are the next round's children. An unreaped child's id cannot belong to anyone else.
  for (std::vector<pid_t> generation = child_processes(); !generation.empty(); generation = child_processes()) {
    for (const pid_t child : generation) {
      // The whole group at once, which a loop of forks cannot outrun.
      const pid_t group = getpgid(child);
      if (group > 0 && group != getpgrp()) {
        kill(-group, SIGKILL);
      }
      kill(child, SIGKILL);
    }
    for (const pid_t child : generation) {
      waitpid(child, nullptr, 0);
    }
  }
}

} // namespace lv2check::keeper
