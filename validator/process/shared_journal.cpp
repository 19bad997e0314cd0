#include "validator/process/shared_journal.hpp"

#include "validator/base/failure.hpp"
#include "validator/protocol/wire.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <optional>

namespace lv2check {
namespace {

struct RecordedFrame {
  std::string module;
  std::uint64_t offset = 0;
};

std::optional<Observation> decode_entry(const Journal::Entry& entry, std::string_view body)
{
  Observation observation;
  std::vector<RecordedFrame> frames;
  if (entry.seal != Journal::Entry::whole ||
      !wire::decode(body, observation.moment, observation.fact, observation.text, frames)) {
    return std::nullopt;
  }
  for (RecordedFrame& frame : frames) {
    observation.stack.push_back({std::move(frame.module), frame.offset});
  }
  return observation;
}

} // namespace

SharedJournal::SharedJournal() : file_{memfd_create("lv2check-journal", MFD_CLOEXEC | MFD_ALLOW_SEALING)}
{
  // If the runner could shrink the file, reading it would be fatal to lv2check.
  const bool is_ready =
    file_ && ftruncate(file_.get(), journal_size) == 0 && fcntl(file_.get(), F_ADD_SEALS, F_SEAL_SHRINK) == 0;
  void* memory =
    is_ready ? mmap(nullptr, journal_size, PROT_READ | PROT_WRITE, MAP_SHARED, file_.get(), 0) : MAP_FAILED;
  if (memory == MAP_FAILED) {
    throw Failure{"cannot make memory to share with the runner: {}", error_text(errno)};
  }
  journal_ = static_cast<Journal*>(memory);
}

SharedJournal::~SharedJournal()
{
  munmap(journal_, journal_size);
}

std::string_view SharedJournal::entries() const
{
  return {journal_->entries.data(), std::min(progress().bytes_used.load(), Journal::capacity)};
}

void SharedJournal::clear()
{
  std::fill_n(journal_->entries.begin(), entries().size(), '\0');
  new (&journal_->progress) Journal::Progress{};
}

std::vector<Observation> SharedJournal::read() const
{
  return decode_entries(std::string{entries()});
}

std::vector<Observation> decode_entries(std::string_view bytes)
{
  std::vector<Observation> observations;
  Journal::Entry entry;
  while (wire::decode(bytes, entry) && entry.size >= sizeof entry && entry.size <= bytes.size()) {
    if (auto observation = decode_entry(entry, bytes.substr(sizeof entry, entry.size - sizeof entry))) {
      observations.push_back(std::move(*observation));
    }
    bytes.remove_prefix(entry.size);
  }
  return observations;
}

} // namespace lv2check
