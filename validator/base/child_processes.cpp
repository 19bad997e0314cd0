#include "validator/base/child_processes.hpp"

#include "validator/base/c_handle.hpp"

#include <dirent.h>
#include <sys/wait.h>

#include <cstdlib>

namespace lv2check {
namespace {

bool is_child(pid_t process)
{
  siginfo_t state{};
  return waitid(P_PID, static_cast<id_t>(process), &state, WEXITED | WNOHANG | WNOWAIT) == 0;
}

} // namespace

// Not every kernel has /proc/self/task/*/children, so this asks about each process.
std::vector<pid_t> child_processes()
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

} // namespace lv2check
