#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/observation.hpp"
#include "validator/script/trial.hpp"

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

/// What counts of a playback under a memory checker that the plugin was not built for.
void check_memory_pass(const Playback& playback, Findings& findings);

/// What counts of a playback with a UI, whose library is at this path.
void check_ui_playback(const Playback& playback, const std::string& library, Findings& findings);

/// Crashes, hangs and exits, for any job about the library at this path.
void check_endings(const std::string& library, const Outcome& outcome, Findings& findings);

void check_realtime(const Playback& playback, Findings& findings);
void check_audio(const Playback& playback, Findings& findings);

void check_memory(const Playback& playback, Findings& findings);
void check_process_state(const Playback& playback, Findings& findings);
void check_refusal(const Playback& playback, Findings& findings);
void check_event_outputs(const Playback& playback, Findings& findings);
void check_services(const Playback& playback, Findings& findings);
void check_saved_state(const Playback& playback, Findings& findings);
void check_running_ui(const Playback& playback, Findings& findings);

/// All that counts of a playback in which the host withheld the required features.
void check_withheld_features(const Playback& playback, Findings& findings);

// For the methods that measure or compare.

void check_timing(const Playback& playback, Findings& findings);
void check_latency(const Playback& playback, Findings& findings);
void check_bypass(const Playback& playback, Findings& findings);

/// For a port whose render differs from the method's reference.
void report_difference(const Playback& playback, Method method, std::uint32_t index, bool does_sound_leak,
                       Findings& findings);
Draft& report_uninitialised_output(const Port& port, Findings& findings);
Draft& report_sound_after_reopening(const Port& port, Findings& findings);

// In inputs.cpp.

/// Whether the finding is no fault at all: NaN that comes out because NaN went in.
bool is_explained_by_input(const Script& script, const Draft& draft);

/// Lowers a finding whose script needs a control beyond its range, or something else that hosts seldom do.
void weigh_input(const Plugin& plugin, const Script& script, Draft& draft);

/// Lowers what goes wrong in closing an instance whose worker's responses the host never delivered.
void weigh_lost_responses(const Playback& playback, Findings& findings);

/// Whether the fault cost a whole time or memory limit.
bool is_stall(const Draft& draft);

bool is_leak(const Draft& draft);

/// Whether the fault ended its script.
bool is_fatal(const Draft& draft);

/// Drops what only follows from another finding, like a crash in the heap's bookkeeping after a stray write.
void drop_consequences(std::vector<Draft>& drafts);

} // namespace lv2check
