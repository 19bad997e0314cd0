#include "validator/runner/realtime_monitor.hpp"

#include "validator/runner/recorder.hpp"

#include <algorithm>
#include <array>
#include <cerrno>

namespace lv2check::runner {
namespace {

/// Unwinding is slow, and a plugin that allocates for every sample has shown its call sites long before this.
constexpr std::size_t unwind_limit = 5000;

thread_local std::size_t unwind_count = 0;
thread_local std::array<std::uint64_t, 256> known_stacks{};
thread_local std::size_t known_count = 0;

} // namespace

void note_if_realtime(const Fact& fact, const char* function)
{
  if (!is_in_realtime_code() || unwind_count == unwind_limit || known_count == known_stacks.size()) {
    return;
  }
  const HostWork host_work;
  const int error_number = errno;
  ++unwind_count;
  Backtrace backtrace;
  backtrace.capture();
  const std::uint64_t identity = backtrace.hash() + fact.index();
  if (const auto known = std::span{known_stacks}.first(known_count);
      std::find(known.begin(), known.end(), identity) == known.end()) {
    known_stacks[known_count++] = identity;
    record(fact, function, backtrace);
  }
  errno = error_number;
}

} // namespace lv2check::runner
