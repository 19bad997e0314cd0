#pragma once

#include "checks/runtime/playback.hpp"
#include "validator/findings/findings.hpp"
#include "validator/script/host/concessions.hpp"
#include "validator/script/scenario.hpp"

// The checks that judge what the runner saw.
namespace lv2check {

constexpr std::string_view scratch_is_full = "the scratch folder ran out of room; set TMPDIR to a folder that has more";

/// Reports what keeps the runner from hosting the plugin. Returns whether it can.
bool check_hostable(const Plugin& plugin, Findings& findings);

/// For a plugin that refuses the usual host. `accepted` is what it takes instead, or null.
void report_refusal(const Playback& playback, const Concession* accepted, Findings& findings);

void report_not_run(const std::string& reason, Findings& findings);
void report_ignored_corpus(std::size_t count, const std::string& first_complaint, Findings& findings);

/// Everything that one playback can show by itself.
void check_playback(const Playback& playback, Findings& findings);

/// What counts of a playback under a memory checker that the plugin was not built for.
void check_memory_pass(const Playback& playback, Findings& findings);

/// What counts of a playback with a UI.
void check_ui_playback(const Playback& playback, Findings& findings);

/// Crashes, hangs and exits, for any job about the library at this path.
void check_endings(const std::string& library, const Outcome& outcome, Findings& findings);

void check_realtime(const Playback& playback, Findings& findings);
void check_audio(const Playback& playback, Findings& findings);

/// For the oracle that follows an output which rises slowly, and the cause that it gives.
const Rule& non_finite_rule();
constexpr std::string_view steady_growth = "steady growth";

void check_memory(const Playback& playback, Findings& findings);
void check_process_state(const Playback& playback, Findings& findings);
void check_refusal(const Playback& playback, Findings& findings);
void check_event_outputs(const Playback& playback, Findings& findings);
void check_services(const Playback& playback, Findings& findings);
void check_saved_state(const Playback& playback, Findings& findings);
void check_running_ui(const Playback& playback, Findings& findings);
void check_ui_writes(const Playback& playback, Findings& findings);

/// That of the script's UI if the stack goes through it, and otherwise the plugin's.
std::string library_in(const Plugin& plugin, const Script& script, const Stack& stack);

/// The first step that opens a UI. Null if there is none.
const step::OpenUi* first_opening(const Script& script);

/// All that counts of a playback in which the host withheld the required features.
void check_withheld_features(const Playback& playback, Findings& findings);

/// For the calls of the heap and of locks that are in reach of the audio calls and were never made, and the first of
/// them.
void report_unreached_calls(const Plugin& plugin, std::string_view function, const Stack& place, std::size_t count,
                            Findings& findings);

/// Compares what a script's saves hold.
void check_saves(const Playback& playback, Findings& findings);
/// Looks at a save that overlaps run().
void check_torn_state(const Playback& playback, Findings& findings);
/// For the oracle that listens to a plugin whose sound drifts.
const Rule& round_trip_rule();
/// The cause of a round trip that changes the sound, which a changed property would explain.
constexpr std::string_view sound_of_state = "sound";
constexpr std::string_view sound_by_ear = "sound by ear";
/// For what valgrind says of uninitialised memory.
Draft& report_uninitialised_use(const std::string& text, Findings& findings);

// In unusual_input.cpp.

/// Whether the finding is no fault at all: NaN that comes out because NaN went in, or anything but harm after a guess.
bool is_explained_by_input(const Script& script, const Draft& draft);

/// Lowers a finding whose script needs a control beyond its range, or something else that hosts seldom do.
void weigh_input(const Plugin& plugin, const Script& script, Draft& draft);

/// Says what a host may do, where a crash needs one of its habits and has no better advice.
void advise_on_habits(Draft& draft);

/// Lowers what goes wrong in closing an instance whose worker's responses the host never delivered.
void weigh_lost_responses(const Playback& playback, Findings& findings);

} // namespace lv2check
