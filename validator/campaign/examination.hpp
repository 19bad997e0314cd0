#pragma once

#include "checks/runtime/trial.hpp"
#include "validator/budgets/ledger.hpp"
#include "validator/play/executor.hpp"

#include <optional>
#include <vector>

namespace lv2check {

/// What may be a fault, and the trial that showed it.
struct Suspect {
  Trial trial;
  Draft draft;
  bool is_fatal = false;    ///< It ended the play that showed it.
  bool is_overtime = false; ///< That play was too slow as a whole.
  bool is_slowed = false;   ///< Its oracle watched it in a way that takes time, which triage will not.
};

/// A play that did not get to its end.
struct Unfinished {
  Script script;
  Watch watch;
  Outcome outcome;
};

/// What one trial showed, in its own script and in all that its oracle played beside that.
struct Examination {
  std::vector<Suspect> suspects{};
  Findings skips{};
  Ledger limits{};
  std::vector<Trial> sequels{};
  Outcome outcome{};                      ///< Of the trial's own script.
  std::optional<Unfinished> unfinished{}; ///< The first such play.

  /// These give null if there is none.
  const Suspect* find(const Draft& like) const;
  const Suspect* fatal_fault() const;

  bool has_stalled() const;
};

Examination examine(const Plugin& plugin, const Trial& trial, const Play& play, bool needs_proof);

/// The same with every play for one purpose. Only `confirm` asks for proof.
Examination examine(const Plugin& plugin, const Trial& trial, Executor& executor, Purpose purpose);

/// Whether a script that shows one of these shows the other.
bool is_same_fault(const Draft& left, const Draft& right);

} // namespace lv2check
