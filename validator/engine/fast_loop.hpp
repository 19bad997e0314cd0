#pragma once

#include "validator/engine/lab.hpp"
#include "validator/search/search.hpp"

#include <vector>

namespace lv2check {

/// Plays many scripts in one process, with breakpoints, to find suspects and to tell the search what was reached.
///
/// For a plugin whose suspects do not hold up in a fresh process, it turns to a process for each script, and then gives
/// up.
class FastLoop {
public:
  FastLoop(Lab& lab, Search& search);

  /// Whether a trial can be played here.
  bool takes(const Trial& trial) const { return is_working() && lab_.can_share_process(trial); }
  bool is_working() const { return false_alarms_ < false_alarms_to_give_up; }

  Examination look(const Trial& trial, const std::vector<Probe>& probes, double timeout_share);
  void note_false_alarm() { ++false_alarms_; }

  /// From now on scripts have input that the search is not to build on.
  void stop_teaching() { teaches_ = false; }

private:
  static constexpr int false_alarms_to_part_scripts = 3;
  static constexpr int false_alarms_to_give_up = 12;

  Lab& lab_;
  Search& search_;
  int false_alarms_ = 0;
  bool teaches_ = true;
};

} // namespace lv2check
