#include "validator/runner/loan.hpp"

#include "validator/runner/recorder.hpp"

#include <sys/mman.h>

#include <deque>

namespace lv2check::runner {
namespace {

/// Zeros after the bytes, as a host's heap block has slack too.
constexpr std::size_t loan_slack = 64;

struct Lent {
  std::uintptr_t begin;
  std::size_t size;
  Spot spot;
};

std::deque<Lent> loans;

} // namespace

Loan::Loan(std::string_view bytes, Spot spot)
  : size_{bytes.size() + loan_slack}, data_{static_cast<char*>(mmap(nullptr, size_, PROT_READ | PROT_WRITE,
                                                                    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))}
{
  if (data_ == MAP_FAILED) {
    give_up("cannot map memory to lend");
  }
  bytes.copy(data_, bytes.size());
  loans.push_back({reinterpret_cast<std::uintptr_t>(data_), size_, spot});
}

Loan::~Loan()
{
  if (mmap(data_, size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0) == MAP_FAILED) {
    give_up("cannot take back lent memory");
  }
}

void locate_loan(seen::Crash& crash)
{
  for (const Lent& loan : loans) {
    crash.spot = crash.address - loan.begin < loan.size ? loan.spot : crash.spot;
  }
}

} // namespace lv2check::runner
