#pragma once

#include "checks/runtime/trial.hpp"
#include "validator/budgets/ledger.hpp"

#include <cstdint>
#include <functional>
#include <set>
#include <vector>

namespace lv2check {

/// Picks the scripts that are worth the time of LeakSanitizer: those that leave more on the guarded heap each time.
class LeakSuspects {
public:
  /// For each script that a hunt got to its end. `play_again` is called if it has kept memory in a new place.
  void consider(const Trial& trial, const Outcome& outcome, const std::function<Outcome()>& play_again);

  /// Those that have not been taken yet.
  std::vector<Trial> take(Ledger& ledger);

private:
  std::set<std::uint64_t> growing_; ///< The places in the code that a picked script stands for.
  std::set<std::uint64_t> one_off_; ///< Those that kept memory only once, as a library's own set-up does.
  std::vector<Trial> waiting_;
  std::uint64_t count_ = 0;
};

} // namespace lv2check
