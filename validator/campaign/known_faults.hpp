#pragma once

#include "validator/campaign/examination.hpp"

#include <deque>
#include <vector>

namespace lv2check {

struct KnownFault {
  Draft finding;
  Script script;               ///< Its reproducer.
  std::vector<Draft> sights{}; ///< All that has proved to be this fault.
};

/// What triage has made of one plugin's suspects so far.
class KnownFaults {
public:
  /// Null if it is new.
  const KnownFault* find(const Draft& sight) const;

  /// Whether a suspect is new, or shows a known fault under more ordinary conditions. A few tries are all that it gets.
  bool is_worth_triage(const Suspect& suspect) const;
  void count_triage(const Draft& sight) { triaged_.push_back(sight); }

  /// `finding` and its `script` are what came of `sight`. They may prove to be a fault that is known.
  const KnownFault& add(const Draft& sight, Draft finding, Script script);

  const std::deque<KnownFault>& all() const { return faults_; }

private:
  std::deque<KnownFault> faults_;
  std::vector<Draft> triaged_;
};

} // namespace lv2check
