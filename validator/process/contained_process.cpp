#include "validator/process/contained_process.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/interruption.hpp"
#include "validator/base/text.hpp"
#include "validator/process/programs.hpp"
#include "validator/protocol/job.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <utility>

namespace lv2check {
namespace {

constexpr std::size_t output_tail_size = 64U << 10U;
constexpr std::size_t received_limit = 64U << 20U;

/// A copy numbered above every descriptor that the child gets, so that no dup2 overwrites another's source.
FileDescriptor out_of_the_way(int descriptor)
{
  FileDescriptor copy{fcntl(descriptor, F_DUPFD_CLOEXEC, lifeline_descriptor + 1)};
  if (!copy) {
    throw Failure{"cannot start a process: {}", error_text(errno)};
  }
  return copy;
}

/// Keeps one end, which does not block, in `ours` and returns the other.
FileDescriptor connect_to_child(FileDescriptor& ours, bool is_two_way)
{
  std::array<int, 2> ends{};
  if ((is_two_way ? socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) : pipe2(ends.data(), O_CLOEXEC)) !=
      0) {
    throw Failure{"cannot start a process: {}", error_text(errno)};
  }
  ours = FileDescriptor{ends[0]};
  const FileDescriptor theirs{ends[1]};
  fcntl(ours.get(), F_SETFL, O_NONBLOCK);
  return out_of_the_way(theirs.get());
}

/// The user's display, session bus, locale and sanitizer options would make results depend on the machine.
std::vector<std::string> base_environment()
{
  std::vector<std::string> environment{"LANG=C.UTF-8", "QT_QPA_PLATFORM=offscreen"};
  for (const char* name : {"PATH", "TMPDIR", "USER", "LOGNAME"}) {
    if (const char* value = std::getenv(name)) {
      environment.push_back(fmt::format("{}={}", name, value));
    }
  }
  if (const std::vector<std::string> folders = folders_in("LD_LIBRARY_PATH"); !folders.empty()) {
    environment.push_back("LD_LIBRARY_PATH=" + join(folders, ":"));
  }
  return environment;
}

std::vector<char*> c_strings(std::vector<std::string>& strings)
{
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& text : strings) {
    pointers.push_back(text.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

/// `descriptors` become the child's 1, 2, 3 and so on.
pid_t spawn(std::vector<std::string> arguments, const std::vector<int>& descriptors)
{
  std::vector<std::string> environment = base_environment();
  const std::vector<char*> argument_pointers = c_strings(arguments);
  const std::vector<char*> environment_pointers = c_strings(environment);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  int target = STDOUT_FILENO;
  for (const int descriptor : descriptors) {
    posix_spawn_file_actions_adddup2(&actions, descriptor, target++);
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, target);

  // In a session of its own the child has no terminal, and Ctrl-C cannot look like a crash of the plugin.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);

  pid_t child = 0;
  const int error = posix_spawn(&child, argument_pointers[0], &actions, &attributes, argument_pointers.data(),
                                environment_pointers.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw Failure{"cannot start {}: {}", arguments[0], error_text(error)};
  }
  return child;
}

} // namespace

ContainedProcess::ContainedProcess(const Launch& launch)
{
  std::vector<std::string> arguments{helper_path("lv2check-keeper"), launch.is_sandboxed ? "sandbox" : "open",
                                     launch.bundle};
  arguments.insert(arguments.end(), launch.environment.begin(), launch.environment.end());
  arguments.insert(arguments.end(), launch.command.begin(), launch.command.end());

  const FileDescriptor output = connect_to_child(output_, false);
  const FileDescriptor channel = connect_to_child(channel_, true);
  const FileDescriptor lifeline = connect_to_child(lifeline_, true);
  const FileDescriptor journal = out_of_the_way(launch.journal >= 0 ? launch.journal : output.get());
  static_assert(channel_descriptor == 3 && journal_descriptor == 4 && lifeline_descriptor == 5);
  keeper_ = spawn(std::move(arguments), {output.get(), output.get(), channel.get(), journal.get(), lifeline.get()});
}

ContainedProcess::~ContainedProcess()
{
  lifeline_.close();
  // A keeper that something has stopped would never end. Any other is left alone, since SIGCONT would also cancel the
  // stop that a leak checker waits for.
  for (int status = 0; waitpid(keeper_, &status, WUNTRACED) < 0 ? errno == EINTR : WIFSTOPPED(status);) {
    kill(keeper_, SIGCONT);
  }
}

bool ContainedProcess::read_output()
{
  std::array<char, 65536> block;
  const ssize_t count = read(output_.get(), block.data(), block.size());
  if (count == 0) {
    output_.close();
  }
  if (count <= 0) {
    return false;
  }
  output_tail_.append(block.data(), static_cast<std::size_t>(count));
  output_tail_.erase(0, output_tail_.size() - std::min(output_tail_.size(), output_tail_size));
  return true;
}

bool ContainedProcess::read_channel()
{
  std::array<char, 65536> block;
  const ssize_t count = read(channel_.get(), block.data(), block.size());
  received_.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  return received_.size() < received_limit && (count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR)));
}

bool ContainedProcess::exchange(std::chrono::milliseconds time_limit)
{
  using Clock = std::chrono::steady_clock;
  const Clock::time_point deadline = Clock::now() + time_limit;
  for (auto left = time_limit; left.count() > 0;
       left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now())) {
    throw_if_interrupted();
    if (!unsent_.empty()) {
      const ssize_t sent = ::send(channel_.get(), unsent_.data(), unsent_.size(), MSG_NOSIGNAL);
      unsent_.erase(0, static_cast<std::size_t>(std::max<ssize_t>(sent, 0)));
    }
    const auto wanted = static_cast<short>(unsent_.empty() ? POLLIN : POLLIN | POLLOUT);
    std::array<pollfd, 2> events{{{channel_.get(), wanted, 0}, {output_.get(), POLLIN, 0}}};
    poll(events.data(), events.size(), static_cast<int>(std::min<long>(left.count(), 100)));
    if (events[1].revents != 0) {
      read_output();
    }
    if ((events[0].revents & ~POLLOUT) != 0) {
      return read_channel();
    }
  }
  return true;
}

std::string ContainedProcess::take_output()
{
  // Bounded, since something that the plugin forked may be printing for ever.
  for (int reads = 0; reads < 16 && read_output(); ++reads) {
  }
  return std::exchange(output_tail_, {});
}

} // namespace lv2check
