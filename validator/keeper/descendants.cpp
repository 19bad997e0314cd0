#include "validator/keeper/descendants.hpp"

#include "validator/base/c_handle.hpp"

#include <dirent.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <vector>

namespace lv2check::keeper {
namespace {

bool is_child(pid_t process)
{
  siginfo_t state{};
  return waitid(P_PID, static_cast<id_t>(process), &state, WEXITED | WNOHANG | WNOWAIT) == 0;
}

/// Not every kernel has /proc/self/task/*/children, so this asks about each process.
std::vector<pid_t> children()
{
  std::vector<pid_t> found;
  if (siginfo_t state{}; waitid(P_ALL, 0, &state, WEXITED | WNOHANG | WNOWAIT) != 0) {
    return found;
  }

  const CHandle<DIR, closedir> processes{opendir("/proc")};
  while (const dirent* entry = processes ? readdir(processes.get()) : nullptr) {
    const auto process = static_cast<pid_t>(std::strtol(entry->d_name, nullptr, 10));
    if (process > 0 && is_child(process)) {
      found.push_back(process);
    }
  }
  return found;
}

} // namespace

void end_descendants()
{
  // Each round's orphans are the next round's children. An unreaped child's id cannot belong to anyone else.
  for (std::vector<pid_t> generation = children(); !generation.empty(); generation = children()) {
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
