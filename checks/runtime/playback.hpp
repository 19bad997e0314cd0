#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/observation.hpp"
#include "validator/protocol/script.hpp"

namespace lv2check {

/// One script, played once.
struct Playback {
  const Plugin& plugin;
  const Script& script;
  const Outcome& outcome;
};

} // namespace lv2check
