#pragma once

#include "checks/runtime/runtime_checks.hpp"

#include <span>
#include <string_view>

namespace lv2check {

/// What an anomaly that the runner notices amounts to.
struct AnomalyRule {
  Anomaly anomaly;
  const Rule* rule;
  std::string_view message;                 ///< May name {call}, {port} and {detail}.
  Severity severity = Severity::error;      ///< If lower than the rule's.
  std::string_view first_message = message; ///< As it was first released, which fingerprints of version 1 hold.
};

/// Reports each anomaly of the playback that has an entry here.
void report_anomalies(std::span<const AnomalyRule> rules, const Playback& playback, Findings& findings);

} // namespace lv2check
