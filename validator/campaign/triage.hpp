#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/campaign/examination.hpp"

#include <cstdint>
#include <functional>
#include <variant>

namespace lv2check {

/// It showed every time. The proof has the smallest script that was found, and the draft that this gives.
struct Confirmed {
  Suspect proof;
};

struct Intermittent {
  Suspect proof;
  Recurrence recurrence;
};

/// What looked like a hang returns within the user's timeout.
struct OnlySlow {};

struct Gone {
  std::uint32_t plays = 0; ///< In which it was sought. It is 0 where there is a reason why it did not hold up.
};

using Verdict = std::variant<Confirmed, Intermittent, OnlySlow, Gone>;

struct TriageSetting {
  const Plugin& plugin;
  Executor& executor;
  Ledger& ledger;
  Findings& skips; ///< Is told what the plays that confirm had to leave out.
  std::uint64_t shrinking_tries = budget::shrinking.amount;
  bool has_threads = false;
  bool is_patient = false; ///< Hunts wait for the whole timeout.
  /// In the units of WorkMeter, for a script that takes this effort.
  std::function<std::uint64_t(const Script&, const seen::Effort&)> cost_of = [](const Script&, const seen::Effort&) {
    return std::uint64_t{0};
  };
};

/// Settles in fresh processes whether a suspect is a fault, and shrinks its script.
Verdict triage(const Suspect& suspect, const TriageSetting& setting);

} // namespace lv2check
