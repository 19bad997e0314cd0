#pragma once

#include "checks/runtime/oracles/renders.hpp"
#include "validator/findings/findings.hpp"
#include "validator/protocol/job.hpp"

namespace lv2check {

/// What a release made of a session: what it saved again, and how it sounded.
struct OpenedSession {
  const Plugin& plugin;
  Outcome outcome;
  SavedState saved;
  Render render;
};

/// A session of the old release in both releases, and what it takes to judge that.
struct Upgrade {
  OpenedSession old_new_session; ///< With everything at its default.
  OpenedSession old_opened;
  OpenedSession old_opened_again; ///< Shows what changes by itself.
  OpenedSession new_session;
  OpenedSession opened;
};

void check_upgrade(const Upgrade& upgrade, Findings& findings);

} // namespace lv2check
