#include "validator/runner/monitors/realtime_monitor.hpp"

#include "validator/protocol/script.hpp"
#include "validator/runner/playing/library.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

namespace lv2check::runner {
namespace {

/// Unwinding is slow, and a plugin that allocates for every sample has shown its call sites long before this.
constexpr std::size_t unwinds_per_step = 200;

/// Touching all of a huge block would cost time and memory that the plugin may never use.
constexpr std::size_t junk_limit = 4U << 20U;

thread_local std::uint32_t counted_step = 0;
thread_local std::size_t unwind_count = 0;
thread_local std::array<std::uint64_t, 256> known_stacks{};
thread_local std::size_t known_count = 0;

std::uint8_t heap_junk = HostSetup{}.heap_junk;

/// A sanitizer maps each large block afresh, and with small pages most of the time goes into page faults.
void ask_for_huge_pages(void* block, std::size_t size)
{
  constexpr std::size_t huge_page = 2U << 20U;
  if (size >= 2 * huge_page) {
    const std::size_t slack = -reinterpret_cast<std::uintptr_t>(block) % huge_page;
    madvise(static_cast<char*>(block) + slack, size - slack, MADV_HUGEPAGE);
  }
}

} // namespace

void note_realtime_call(const Fact& fact, const char* function, bool is_in_signal_handler)
{
  unwind_count = std::exchange(counted_step, current_step()) == current_step() ? unwind_count + 1 : 0;
  if (unwind_count >= unwinds_per_step || known_count == known_stacks.size()) {
    return;
  }
  const int error_number = errno;
  Backtrace backtrace;
  if (is_in_signal_handler) {
    backtrace.capture_interrupted();
  } else {
    backtrace.capture();
  }
  const std::uint64_t identity = backtrace.hash() + fact.index();
  if (const auto known = std::span{known_stacks}.first(known_count);
      std::find(known.begin(), known.end(), identity) == known.end()) {
    known_stacks[known_count++] = identity;
    record(fact, function, backtrace);
  }
  errno = error_number;
}

void watch_sanitizer_heap()
{
  using Install = int (*)(void (*)(void*, std::size_t), void (*)(void*));
  if (const auto install = find_function<Install>(RTLD_DEFAULT, "__sanitizer_install_malloc_and_free_hooks")) {
    install(
      [](void* block, std::size_t size) {
        const Interception interception{seen::HeapCall{}, "malloc"};
        ask_for_huge_pages(block, size);
      },
      [](void* /*block*/) {
        const Interception interception{seen::HeapCall{}, "free"};
      });
  }
}

void set_heap_junk(std::uint8_t byte)
{
  heap_junk = byte;
}

void fill_with_junk(void* block, std::size_t begin, std::size_t end)
{
  if (block != nullptr && begin < end) {
    std::memset(static_cast<char*>(block) + begin, heap_junk, std::min(end - begin, junk_limit));
  }
}

} // namespace lv2check::runner
