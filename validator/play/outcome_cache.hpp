#pragma once

#include "validator/play/executor.hpp"

#include <map>
#include <string>

namespace lv2check {

/// Shrinking tries the same small scripts for each finding, and the same reference for each candidate.
class OutcomeCache {
public:
  /// Equal for two plays of which one will do for both.
  static std::string key_of(const Script& script, const Watch& watch, Purpose purpose);

  const Outcome* find(const std::string& key) const;
  /// When it is full, it forgets all that it had.
  void keep(const std::string& key, const Outcome& outcome);

private:
  std::map<std::string, Outcome> outcomes_;
  std::size_t bytes_ = 0;
};

} // namespace lv2check
