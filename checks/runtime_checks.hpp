#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/observation.hpp"
#include "validator/protocol/script.hpp"

// The checks that judge what the runner saw. Each subject's function is in the file of its name.
namespace lv2check {

/// One script, played once.
struct Playback {
  const Plugin& plugin;
  const Script& script;
  const Outcome& outcome;
};

/// Reports what keeps the runner from hosting the plugin. Returns whether it can.
bool check_hostable(const Plugin& plugin, Findings& findings);

/// For a plugin that instantiates under the usual host. Returns whether it did.
bool check_acceptance(const Playback& playback, Findings& findings);

/// Everything that one playback can show by itself.
void check_playback(const Playback& playback, Findings& findings);

/// Crashes, hangs and exits, for any job about the library at this path.
void check_endings(const std::string& library, const Outcome& outcome, Findings& findings);

void check_realtime(const Playback& playback, Findings& findings);
void check_audio(const Playback& playback, Findings& findings);

bool claims_hard_realtime(const Plugin& plugin);

} // namespace lv2check
