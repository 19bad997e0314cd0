#include "validator/runner/monitors/static_data.hpp"

#include "validator/runner/monitors/loaded_library.hpp"
#include "validator/runner/monitors/pages.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/processors/processor.hpp"
#include "validator/runner/processors/single_step.hpp"

#include <sys/mman.h>
#include <sys/single_threaded.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <span>
#include <utility>

namespace lv2check::runner {
namespace {

/// Each write costs two traps. A page that has had its share holds a table, and stays open until the call returns.
constexpr unsigned writes_per_page = 24;
constexpr unsigned writes_per_call = 128;
constexpr unsigned writes_per_instance = 2048;
constexpr unsigned most_reports = 64;

struct StaticWrite {
  std::byte* address = nullptr;
  std::size_t size = 0;
  std::array<std::byte, 4> before{};
  bool is_shared = false;
  Backtrace backtrace;
};

std::span<std::byte> static_data;
bool is_static_data_closed = false;
std::uint32_t static_writer = 0;
std::array<std::uint8_t, 1021> writes_by_page{};
unsigned writes_in_call = 0;
std::array<unsigned, 2> writes_by_instance{};
std::array<const std::byte*, writes_per_instance> first_instances_writes{};
unsigned shared_writes_reported = 0;
StaticWrite pending_write;

std::size_t page_of(const std::byte* address)
{
  return static_cast<std::size_t>(address - static_data.data()) / page_size();
}

void set_page_access(const std::byte* address, int access)
{
  mprotect(static_data.data() + page_of(address) * page_size(), page_size(), access);
}

void finish_static_write(void* /*unused*/)
{
  const StaticWrite& write = pending_write;
  // Filling a table again with the same values harms nobody.
  if (write.is_shared && std::memcmp(write.address, write.before.data(), write.size) != 0) {
    Backtrace variable;
    variable.add(reinterpret_cast<std::uintptr_t>(write.address));
    record(seen::SharedVariable{}, {}, variable);
    record(seen::SharedWrite{}, {}, write.backtrace);
    ++shared_writes_reported;
    std::replace(first_instances_writes.begin(), first_instances_writes.end(),
                 static_cast<const std::byte*>(write.address), static_cast<const std::byte*>(nullptr));
  }
  if (++writes_by_page[page_of(write.address) % writes_by_page.size()] < writes_per_page && is_static_data_closed) {
    set_page_access(write.address, PROT_READ);
  }
}

} // namespace

void watch_static_data(void* library)
{
  const LoadedLibrary loaded = locate_library(library);
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t end_of_constants = 0;
  for (const ElfW(Phdr) & segment : loaded.segments) {
    if (segment.p_type == PT_LOAD && segment.p_flags == (PF_R | PF_W)) {
      begin = segment.p_vaddr;
      end = segment.p_vaddr + segment.p_memsz;
    } else if (segment.p_type == PT_GNU_RELRO) {
      end_of_constants = segment.p_vaddr + segment.p_memsz;
    }
  }
  begin = std::max(begin, end_of_constants) / page_size() * page_size();
  static_data = {loaded.base + begin, std::max(begin, end) - begin};
}

void set_static_data_writer(std::uint32_t instance)
{
  static_writer = instance;
}

void close_static_data()
{
  // With threads of its own, a plugin may order its writes in ways that cannot be seen.
  if (!static_data.empty() && __libc_single_threaded != 0 && writes_by_instance[static_writer] < writes_per_instance &&
      shared_writes_reported < most_reports) {
    writes_by_page = {};
    writes_in_call = 0;
    is_static_data_closed = mprotect(static_data.data(), static_data.size(), PROT_READ) == 0;
  }
}

void open_static_data()
{
  if (is_static_data_closed) {
    is_static_data_closed = false;
    mprotect(static_data.data(), static_data.size(), PROT_READ | PROT_WRITE);
  }
}

bool take_static_write(std::uintptr_t address, ucontext_t& context)
{
  const std::uintptr_t offset = address - reinterpret_cast<std::uintptr_t>(static_data.data());
  if (!is_static_data_closed || offset >= static_data.size()) {
    return false;
  }
  unsigned& count = writes_by_instance[static_writer];
  if (is_atomic_write(context) || ++writes_in_call > writes_per_call || count == writes_per_instance) {
    open_static_data();
    return true;
  }
  StaticWrite& write = pending_write;
  write.address = &static_data[offset];
  write.size = std::min(write.before.size(), static_data.size() - offset);
  std::copy_n(write.address, write.size, write.before.begin());
  const auto* const known_end = first_instances_writes.cbegin() + writes_by_instance[0];
  write.is_shared =
    static_writer != 0 && std::find(first_instances_writes.cbegin(), known_end, write.address) != known_end;
  if (static_writer == 0) {
    first_instances_writes[count] = write.address;
  } else if (write.is_shared) {
    write.backtrace = {};
    write.backtrace.capture(&context);
  }
  ++count;
  set_page_access(write.address, PROT_READ | PROT_WRITE);
  after_next_instruction(finish_static_write, nullptr);
  return true;
}

} // namespace lv2check::runner
