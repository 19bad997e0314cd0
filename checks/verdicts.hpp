#pragma once

#include "checks/runtime_checks.hpp"

#include <span>
#include <string_view>

namespace lv2check {

/// What an oddity that the runner notices amounts to.
struct Verdict {
  Oddity oddity;
  const Rule* rule;
  std::string_view message;            ///< May name {call}, {port} and {detail}.
  Severity severity = Severity::error; ///< If lower than the rule's.
};

/// Reports each oddity of the playback that has a verdict here.
void pass_verdicts(std::span<const Verdict> verdicts, const Playback& playback, Findings& findings);

} // namespace lv2check
