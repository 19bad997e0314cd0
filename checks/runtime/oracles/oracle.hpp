#pragma once

#include "checks/runtime/playback.hpp"
#include "validator/findings/findings.hpp"
#include "validator/protocol/watch.hpp"
#include "validator/script/scenario.hpp"
#include "validator/script/situation.hpp"

#include <array>
#include <functional>
#include <string_view>
#include <vector>

namespace lv2check {

using Play = std::function<Outcome(const Script&, const Watch&)>;

struct Budget;
struct Oracle;

/// What an oracle can ask for while it judges.
struct Bench {
  Play play;
  /// Has the oracle tried on another script later, when this one leaves the question open. Each is tried once.
  std::function<void(Scenario)> follow_up;
  /// The same for a question that is another oracle's.
  std::function<void(Scenario, const Oracle&)> refer;
  /// As `Ledger::note`.
  std::function<void(const Budget&, std::uint64_t done, std::uint64_t wanted)> note_limit;
  /// Whether the verdict is to stand. If not, it only makes a suspect, and need not be repeated.
  bool needs_proof = false;
};

/// One way to judge a plugin by playing it. Each is defined in the file of its name.
///
/// Whatever an oracle plays is also searched for the faults that any play can show.
struct Oracle {
  std::string_view name; ///< The "method" of a reproducer.
  Watch watch{};         ///< For a trial's own script.
  /// The scripts that it is tried on.
  std::vector<Scenario> (*scenarios)(const Plugin& plugin) = nullptr;
  /// The same, made from a script that goes through what the search reached, and is not closed yet.
  std::vector<Scenario> (*on_tour)(const Plugin& plugin, const Script& tour) = nullptr;
  /// Further ones with these settings, for as long as there is work to spare. The defaults are among them.
  std::vector<Scenario> (*in_situation)(const Plugin& plugin, const Situation& situation) = nullptr;
  /// Except under a memory checker, it is asked only about a script that got to its end.
  void (*judge)(const Playback& playback, const Bench& bench, Findings& findings) = nullptr;
  Shrinking shrinking = Shrinking::everything;
};

namespace oracle {

extern const Oracle plain;
extern const Oracle sanitizer;
extern const Oracle valgrind;
extern const Oracle ui;
extern const Oracle ui_growth;

extern const Oracle state;
extern const Oracle instances;
extern const Oracle shared_data;
extern const Oracle uninitialised;
extern const Oracle history;
extern const Oracle controllers;
extern const Oracle connection;
extern const Oracle in_place;
extern const Oracle latency;
extern const Oracle bypass;
extern const Oracle timing;

/// Those that bring their own scripts, in the order in which they are tried.
inline constexpr std::array comparing{&state,      &instances, &shared_data, &uninitialised, &history, &controllers,
                                      &connection, &in_place,  &latency,     &bypass,        &timing};

// These are in checks/runtime/listening.
extern const Oracle block_length;
extern const Oracle sample_rate;
extern const Oracle event_timing;
extern const Oracle stuck_note;
extern const Oracle stale_control;
extern const Oracle click;
extern const Oracle exporting;
extern const Oracle beat;
extern const Oracle growth;
extern const Oracle silence;
extern const Oracle reopening;

/// Those that are tried in each situation.
inline constexpr std::array listening{&block_length,  &sample_rate, &event_timing, &stuck_note,
                                      &stale_control, &click,       &exporting,    &beat};

} // namespace oracle

/// Whether the plugin has an audio or CV port in this direction.
bool has_samples(const Plugin& plugin, Direction direction);

/// Defaults are often neutral, and hide what a plugin does. This is away from them, and from any round value.
constexpr float off_centre = 0.6F;

/// A few notes and a tone, with the controls at their defaults or off centre.
Script short_render(const Plugin& plugin, step::Connect connection, bool changes_controls);

} // namespace lv2check
