#include "validator/base/virtual_display.hpp"

#include "validator/base/file_descriptor.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>

namespace lv2check {
namespace {

/// A client that finds no server falls back to a socket file, so the number must be far from that of a real screen.
constexpr int first_display_number = 10000;
constexpr int display_numbers = 50000;
constexpr int tries_for_a_free_number = 4;

[[noreturn]] void become_server(const std::string& server, const std::string& name, const std::string& screen,
                                int ready, int log)
{
  constexpr int ready_descriptor = 3;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setsid();
  dup2(log, STDOUT_FILENO);
  dup2(log, STDERR_FILENO);
  dup2(ready, ready_descriptor);
  fcntl(ready_descriptor, F_SETFD, 0);
  closefrom(ready_descriptor + 1);
  unsetenv("LD_PRELOAD");
  execl(server.c_str(), server.c_str(), name.c_str(), "-displayfd", "3", "-screen", "0", screen.c_str(), "-nolisten",
        "tcp", "-nolisten", "unix", "-noreset", "-dpi", "96", "-s", "0", nullptr);
  std::perror(server.c_str());
  _exit(EXIT_FAILURE);
}

bool try_server(const std::string& server, const std::string& name, const std::string& screen, int log)
{
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    return false;
  }
  const FileDescriptor reading{ends[0]};
  FileDescriptor writing{ends[1]};
  const pid_t child = fork();
  if (child == 0) {
    become_server(server, name, screen, writing.get(), log);
  }
  writing.close();
  // Once it is ready, it writes a line. It gives up if that is not read to the end.
  char letter = 0;
  while (child > 0 && read(reading.get(), &letter, 1) == 1 && letter != '\n') {
  }
  if (child > 0 && letter != '\n') {
    waitpid(child, nullptr, 0);
  }
  return letter == '\n';
}

} // namespace

std::string start_virtual_display(const std::string& server, int width, int height)
{
  const std::string screen = std::to_string(width) + "x" + std::to_string(height) + "x24";
  // What it prints must not pass for a plugin's words.
  const FileDescriptor log{memfd_create("xvfb", MFD_CLOEXEC)};
  for (int attempt = 0; attempt < tries_for_a_free_number; ++attempt) {
    const int number = (getpid() + attempt * (display_numbers / tries_for_a_free_number)) % display_numbers;
    std::string name = ":" + std::to_string(first_display_number + number);
    if (try_server(server, name, screen, log.get())) {
      return name;
    }
  }
  std::array<char, 400> words{};
  [[maybe_unused]] const ssize_t count = pread(log.get(), words.data(), words.size() - 1, 0);
  std::fprintf(stderr, "Xvfb does not start: %s\n", words.data());
  return {};
}

} // namespace lv2check
