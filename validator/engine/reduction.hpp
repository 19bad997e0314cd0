#pragma once

#include "validator/engine/lab.hpp"

#include <optional>

namespace lv2check {

/// A finding, and the trial that is to be its reproducer.
struct Reduction {
  Draft draft;
  Trial trial;
};

/// Confirms a finding in a fresh process and shrinks its script, with at most `budget` further trials.
///
/// A fault that does not recur is marked intermittent. A difference or measurement that does not proves nothing, and
/// gives no result. Nor does a call that outlasted only a share of the timeout.
std::optional<Reduction> reduce(Lab& lab, const Trial& trial, const Examination& first, const Draft& draft,
                                double timeout_share, int budget);

/// Gives the finding its reproducer, the size of any difference in sound, and the severity that fits the input which it
/// needs.
Draft with_reproducer(Lab& lab, Reduction reduction, const std::string& bundle_path);

} // namespace lv2check
