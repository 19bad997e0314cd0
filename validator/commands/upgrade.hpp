#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"
#include "validator/process/watchdog.hpp"

namespace lv2check {

struct Release {
  const Bundle& bundle;
  const Plugin& plugin;
};

/// Saves a session with the old release, opens it with both, and reports what the new one loses or plays differently.
void carry_session_over(const Release& old_release, const Release& new_release, const Limits& limits,
                        Findings& findings);

} // namespace lv2check
