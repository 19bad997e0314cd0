#pragma once

#include "checks/runtime/playback.hpp"
#include "validator/findings/findings.hpp"
#include "validator/protocol/watch.hpp"
#include "validator/script/scenario.hpp"

#include <array>
#include <functional>
#include <string_view>
#include <vector>

namespace lv2check {

using Play = std::function<Outcome(const Script&, const Watch&)>;

/// What an oracle can ask for while it judges.
struct Bench {
  Play play;
  /// Has the oracle tried on another script later, when this one leaves the question open. Each name is tried once.
  std::function<void(Scenario)> follow_up;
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
  /// With the plain runtime, it is asked only about a script that got to its end.
  void (*judge)(const Playback& playback, const Bench& bench, Findings& findings) = nullptr;
  bool can_shrink = true; ///< If not, it relies on the shape of its scenarios.
};

namespace oracle {

extern const Oracle plain;
extern const Oracle sanitizer;
extern const Oracle valgrind;
extern const Oracle ui;

extern const Oracle state;
extern const Oracle instances;
extern const Oracle shared_data;
extern const Oracle uninitialised;
extern const Oracle history;
extern const Oracle connection;
extern const Oracle in_place;
extern const Oracle latency;
extern const Oracle bypass;
extern const Oracle timing;

/// Those that bring their own scripts, in the order in which they are tried.
inline constexpr std::array comparing{&state,      &instances, &shared_data, &uninitialised, &history,
                                      &connection, &in_place,  &latency,     &bypass,        &timing};

} // namespace oracle

/// Whether the plugin has an audio or CV port in this direction.
bool has_samples(const Plugin& plugin, Direction direction);

/// Defaults are often neutral, and hide what a plugin does. This is away from them, and from any round value.
constexpr float off_centre = 0.6F;

/// A few notes and a tone, with the controls at their defaults or off centre.
Script short_render(const Plugin& plugin, step::Connect connection, bool changes_controls);

} // namespace lv2check
