#pragma once

#include "validator/protocol/facts.hpp"

#include <cstddef>
#include <string_view>

namespace lv2check::runner {

/// A copy of some bytes that a plugin may use during one call. Afterwards it faults, and the fault can be named.
class Loan {
public:
  Loan(std::string_view bytes, Spot spot);
  Loan(const Loan&) = delete;
  Loan& operator=(const Loan&) = delete;
  ~Loan();

  char* data() const { return data_; }

private:
  std::size_t size_;
  char* data_;
};

/// Says what a faulting address was lent for, if anything. Safe in a signal handler.
void locate_loan(seen::Crash& crash);

} // namespace lv2check::runner
