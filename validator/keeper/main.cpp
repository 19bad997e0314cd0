// The keeper runs one program in a scratch folder and a sandbox, and then removes every trace of it. It never runs
// plugin code, and it cleans up even if lv2check itself is killed.
//
// Usage: lv2check-keeper sandbox|open BUNDLE [NAME=VALUE]... PROGRAM [ARGUMENT]...

#include "validator/base/file_descriptor.hpp"
#include "validator/base/virtual_display.hpp"
#include "validator/keeper/descendants.hpp"
#include "validator/keeper/sandbox.hpp"
#include "validator/keeper/scratch_folder.hpp"
#include "validator/protocol/job.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <span>
#include <string_view>

namespace lv2check::keeper {
namespace {

constexpr rlim_t stack_size = rlim_t{8} << 20U;

void set_soft_limit(decltype(RLIMIT_CORE) resource, rlim_t value)
{
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min(value, limit.rlim_max);
  setrlimit(resource, &limit);
}

/// If memory runs out before the supervisor notices, the kernel should pick this process and not the user's.
void volunteer_for_oom_killer()
{
  const FileDescriptor score{open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC)};
  [[maybe_unused]] const ssize_t written = write(score.get(), "1000", 4);
}

void start_display()
{
  // Mesa asks the password file for the home folder, and not HOME.
  setenv("XDG_CACHE_HOME", std::getenv("HOME"), 1);
  const std::string name = start_virtual_display(std::getenv(x_server_variable), ui_screen.width, ui_screen.height);
  if (name.empty()) {
    _exit(EXIT_FAILURE);
  }
  unsetenv(x_server_variable);
  setenv("DISPLAY", name.c_str(), 1);
}

[[noreturn]] void become_program(const std::string& scratch, std::span<char*> arguments)
{
  const std::string_view mode = arguments[1];
  std::span<char*> command = arguments.subspan(3);

  close(lifeline_descriptor);
  setpgid(0, 0);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  set_soft_limit(RLIMIT_CORE, 0);

  set_soft_limit(RLIMIT_STACK, stack_size);
  volunteer_for_oom_killer();
  // With the same addresses each time, a stray pointer does the same harm each time.
  personality(static_cast<unsigned long>(personality(0xFFFFFFFF)) | ADDR_NO_RANDOMIZE);

  for (const char* name : {"HOME", "TMPDIR", "XDG_RUNTIME_DIR", "PWD"}) {
    setenv(name, scratch.c_str(), 1);
  }
  for (; command.size() > 1 && command.front()[0] != '/'; command = command.subspan(1)) {
    putenv(command.front());
  }
  const bool needs_display = std::getenv(x_server_variable) != nullptr;
  if (mode != "open") {
    setenv(protections_variable, enter_sandbox(scratch, arguments[2], needs_display ? start_display : nullptr).c_str(),
           1);
  } else if (needs_display) {
    start_display();
  }
  if (chdir(scratch.c_str()) == 0) {
    execv(command.front(), command.data());
  }
  std::perror(command.front());
  _exit(EXIT_FAILURE);
}

/// Waits until the program ends, lv2check lets go of the lifeline, or the keeper is asked to stop.
void watch(pid_t program, const FileDescriptor& signals)
{
  std::array<pollfd, 2> events{{{lifeline_descriptor, POLLIN, 0}, {signals.get(), POLLIN, 0}}};
  while (poll(events.data(), events.size(), -1) < 0 || events[0].revents == 0) {
    signalfd_siginfo signal{};
    if (read(signals.get(), &signal, sizeof signal) == sizeof signal && signal.ssi_signo != SIGCHLD) {
      return;
    }
    for (pid_t child = 0; (child = waitpid(-1, nullptr, WNOHANG)) > 0;) {
      if (child == program) {
        return;
      }
    }
  }
}

int keep(std::span<char*> arguments)
{
  if (arguments.size() < 4) {
    std::fputs("This program is a part of lv2check, which starts it.\n", stderr);
    return EXIT_FAILURE;
  }
  sigset_t watched;
  sigemptyset(&watched);
  for (const int number : {SIGCHLD, SIGTERM, SIGINT, SIGHUP, SIGQUIT}) {
    sigaddset(&watched, number);
  }
  sigprocmask(SIG_BLOCK, &watched, nullptr);
  const FileDescriptor signals{signalfd(-1, &watched, SFD_CLOEXEC | SFD_NONBLOCK)};
  // Orphans come to the keeper, so that not even a daemon gets away.
  prctl(PR_SET_CHILD_SUBREAPER, 1);

  const ScratchFolder scratch;
  if (scratch.path().empty()) {
    return EXIT_FAILURE;
  }
  const pid_t program = fork();
  if (program == 0) {
    become_program(scratch.path(), arguments);
  }
  if (program < 0) {
    std::perror("cannot fork");
    return EXIT_FAILURE;
  }
  close(channel_descriptor);
  close(journal_descriptor);
  watch(program, signals);
  end_descendants();
  return EXIT_SUCCESS;
}

} // namespace
} // namespace lv2check::keeper

int main(int count, char** arguments)
{
  return lv2check::keeper::keep({arguments, static_cast<std::size_t>(count)});
}
