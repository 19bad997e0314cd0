#pragma once

#include "validator/protocol/job.hpp"

#include <sys/types.h>

// What a process that forks players does for them.
namespace lv2check::runner {

void notify(Notice::Kind kind, int value);

/// The first thing that a forked player does.
void leave_parent(bool keeps_channel = false);

/// Waits for a player's end, kills whatever it has forked, and returns its wait status.
int await_player(pid_t player);

} // namespace lv2check::runner
