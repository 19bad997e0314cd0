#pragma once

#include "validator/base/file_descriptor.hpp"
#include "validator/protocol/journal.hpp"
#include "validator/protocol/observation.hpp"

#include <string_view>
#include <vector>

namespace lv2check {

/// The supervisor's side of the journal.
class SharedJournal {
public:
  SharedJournal();
  SharedJournal(const SharedJournal&) = delete;
  SharedJournal& operator=(const SharedJournal&) = delete;
  ~SharedJournal();

  int descriptor() const { return file_.get(); }
  const Journal::Progress& progress() const { return journal_->progress; }

  void clear();
  std::vector<Observation> read() const;

private:
  std::string_view entries() const;

  FileDescriptor file_;
  Journal* journal_ = nullptr;
};

/// Trusts nothing: entries that are unfinished or make no sense are dropped.
std::vector<Observation> decode_entries(std::string_view bytes);

} // namespace lv2check
