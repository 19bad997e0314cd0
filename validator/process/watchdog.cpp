#include "validator/process/watchdog.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/base/file_descriptor.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <utility>

namespace lv2check {
namespace {

/// A script may take as long as this many calls that only just beat the timeout.
constexpr double timeouts_per_script = 12;

/// A longer gap between two checks means that lv2check was suspended, or the whole machine was.
constexpr double longest_tick = 0.5;

constexpr double seconds_between_looks_at_files = 0.05;

double share_of(double seconds, double share)
{
  constexpr double least_timeout = 0.05;
  return std::max(seconds * share, std::min(seconds, least_timeout));
}

double wall_time()
{
  return std::chrono::duration<double>{std::chrono::steady_clock::now().time_since_epoch()}.count();
}

/// The second number in a file of /proc/PID, or 0.
std::uint64_t second_number(pid_t process, std::string_view name)
{
  const FileDescriptor file{open(fmt::format("/proc/{}/{}", process, name).c_str(), O_RDONLY | O_CLOEXEC)};
  std::array<char, 128> text{};
  const char* space = read(file.get(), text.data(), text.size() - 1) > 0 ? std::strchr(text.data(), ' ') : nullptr;
  return space != nullptr ? std::strtoull(space, nullptr, 10) : 0;
}

double seconds_waiting_for_a_core(pid_t process)
{
  return static_cast<double>(second_number(process, "schedstat")) * 1e-9;
}

/// Of all its threads.
double seconds_at_work(pid_t process)
{
  clockid_t clock{};
  timespec time{};
  return clock_getcpuclockid(process, &clock) == 0 && clock_gettime(clock, &time) == 0
           ? static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9
           : 0;
}

std::uint64_t resident_mebibytes(pid_t process)
{
  return (second_number(process, "statm") * static_cast<std::uint64_t>(getpagesize())) >> 20U;
}

/// Whether the process is writing a file that takes this much room. A sparse one takes only what has been written.
bool writes_file_of(pid_t process, std::uint64_t mebibytes)
{
  constexpr std::uint64_t blocks_per_mebibyte = 2048;
  const CHandle<DIR, closedir> descriptors{opendir(fmt::format("/proc/{}/fd", process).c_str())};
  for (const dirent* entry = nullptr; descriptors && (entry = readdir(descriptors.get())) != nullptr;) {
    struct stat link {};
    struct stat file {};
    if (fstatat(dirfd(descriptors.get()), entry->d_name, &link, AT_SYMLINK_NOFOLLOW) == 0 &&
        (link.st_mode & S_IWUSR) != 0 && fstatat(dirfd(descriptors.get()), entry->d_name, &file, 0) == 0 &&
        static_cast<std::uint64_t>(file.st_blocks) > mebibytes * blocks_per_mebibyte) {
      return true;
    }
  }
  return false;
}

} // namespace

Watchdog::Watchdog(const Limits& limits, const TimeoutShares& timeouts, const Overhead& overhead)
  : overhead_{overhead}, memory_mebibytes_{limits.memory_mebibytes}, call_seconds_{share_of(limits.call_seconds,
                                                                                            timeouts.calls)},
    set_up_seconds_{share_of(limits.call_seconds, timeouts.set_up)}, last_wall_time_{wall_time()}
{}

void Watchdog::watch(pid_t player)
{
  // A player that has stayed from earlier jobs has waited in those.
  if (std::exchange(player_, player) != player) {
    last_wait_time_ = seconds_waiting_for_a_core(player);
    last_wall_time_ = wall_time();
  }
}

void Watchdog::advance_clock(double pace)
{
  const double now = wall_time();
  const double wait_time = std::max(seconds_waiting_for_a_core(player_), last_wait_time_);
  const double tick = std::min(now - last_wall_time_, longest_tick) - (wait_time - last_wait_time_);
  const double work_time = overhead_.slowness > 1 ? seconds_at_work(player_) : 0;
  const bool is_at_work = work_time - std::exchange(last_work_time_, work_time) > tick / overhead_.slowness;
  seconds_ += tick * pace / (is_at_work ? overhead_.slowness : 1);
  last_wall_time_ = now;
  last_wait_time_ = wait_time;
}

std::optional<Fact> Watchdog::check(std::uint64_t calls_begun, Call call)
{
  const double timeout = is_set_up(call) ? set_up_seconds_ : call_seconds_;
  // The clock runs more slowly in a call that may take longer.
  advance_clock(call_seconds_ / timeout);
  if (calls_begun != calls_begun_) {
    calls_begun_ = calls_begun;
    call_start_ = seconds_;
  }
  if (resident_mebibytes(player_) > memory_mebibytes_ + overhead_.mebibytes) {
    return seen::MemoryLimit{memory_mebibytes_};
  }
  if (seconds_ >= next_look_at_files_) {
    next_look_at_files_ = seconds_ + seconds_between_looks_at_files;
    if (writes_file_of(player_, memory_mebibytes_)) {
      return seen::FileLimit{memory_mebibytes_};
    }
  }
  // The runner's own start is no plugin call, and a short timeout does not apply to it.
  const double allowed = calls_begun == 0 ? std::max(call_seconds_, 30.0) : call_seconds_;
  if (seconds_ - call_start_ > allowed) {
    return seen::Hang{timeout};
  }
  const double script_limit = timeouts_per_script * call_seconds_;
  if (calls_begun > 0 && seconds_ > script_limit) {
    return seen::Overtime{script_limit};
  }
  return std::nullopt;
}

} // namespace lv2check
