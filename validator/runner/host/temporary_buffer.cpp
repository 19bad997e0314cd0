#include "validator/runner/host/temporary_buffer.hpp"

#include "validator/runner/monitors/recorder.hpp"

#include <sys/mman.h>

#include <deque>

namespace lv2check::runner {
namespace {

/// Zeros after the bytes, as a host's heap block has slack too.
constexpr std::size_t buffer_slack = 64;

struct LentRange {
  std::uintptr_t begin;
  std::size_t size;
  Spot spot;
};

std::deque<LentRange> lent_ranges;

} // namespace

TemporaryBuffer::TemporaryBuffer(std::string_view bytes, Spot spot)
  : size_{bytes.size() + buffer_slack}, data_{static_cast<char*>(mmap(nullptr, size_, PROT_READ | PROT_WRITE,
                                                                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))}
{
  if (data_ == MAP_FAILED) {
    give_up("cannot map memory to lend");
  }
  bytes.copy(data_, bytes.size());
  lent_ranges.push_back({reinterpret_cast<std::uintptr_t>(data_), size_, spot});
}

TemporaryBuffer::~TemporaryBuffer()
{
  if (mmap(data_, size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0) == MAP_FAILED) {
    give_up("cannot take back lent memory");
  }
}

void locate_temporary_buffer(std::uintptr_t address, seen::Crash& crash)
{
  for (const LentRange& buffer : lent_ranges) {
    crash.spot = address - buffer.begin < buffer.size ? buffer.spot : crash.spot;
  }
}

} // namespace lv2check::runner
