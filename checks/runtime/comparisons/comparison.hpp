#pragma once

#include "checks/runtime/playback.hpp"
#include "validator/findings/findings.hpp"
#include "validator/protocol/job.hpp"
#include "validator/script/scenario.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace lv2check {

/// A script whose output from one step on is to be compared.
struct Rendering {
  Script script;
  std::uint32_t first_step = 0;
};

struct RenderPlan {
  Rendering subject;
  Rendering reference;
  /// The subject, with whatever might leak into its output made silent. If that changes the output, sound leaks,
  /// and not just the phase of an oscillator or the state of a noise source.
  std::optional<Rendering> muted{};
  /// A variation that has to sound like the reference, or else the difference may have another cause.
  std::optional<Rendering> control{};
};

/// An output on which the subject differs from its reference, each time.
struct Difference {
  const Port& port;
  bool does_sound_leak = false;
};

/// One way to judge what a script puts out. Each is defined in the file of its name.
///
/// It has either `plan` and `report`, to compare with a second script, or `measure`, to judge the one playback.
struct Comparison {
  std::string_view name; ///< The "method" of a reproducer.
  Capture capture = Capture::outputs;
  /// The scripts that it is tried on.
  std::vector<Scenario> (*scenarios)(const Plugin& plugin) = nullptr;
  /// The same, made from a script that has been through all that the search reached, and is not closed yet.
  std::vector<Scenario> (*on_tour)(const Plugin& plugin, const Script& tour) = nullptr;
  /// Derives the reference. Empty if the script has nothing to compare.
  std::optional<RenderPlan> (*plan)(const Script& script) = nullptr;
  void (*report)(const Playback& playback, const Difference& difference, Findings& findings) = nullptr;
  void (*measure)(const Playback& playback, Findings& findings) = nullptr;
  /// A longer script, for when a short one has left the question open.
  std::optional<Scenario> (*sequel)(const Playback& playback, const Findings& findings) = nullptr;
  bool measures_time = false;
  bool watches_static_data = false; ///< That may disturb the plugin, so nothing else counts of such a playback.
  bool needs_own_heap = false;      ///< It depends on what fresh memory holds, from the library's loading on.
  bool needs_own_process = false;   ///< What earlier scripts leave in the process could hide the difference.
};

namespace comparison {

extern const Comparison state;
extern const Comparison instances;
extern const Comparison shared_data;
extern const Comparison uninitialised;
extern const Comparison history;
extern const Comparison connection;
extern const Comparison in_place;
extern const Comparison latency;
extern const Comparison bypass;
extern const Comparison timing;

/// In the order in which they are tried.
inline constexpr std::array all{&state,      &instances, &shared_data, &uninitialised, &history,
                                &connection, &in_place,  &latency,     &bypass,        &timing};

} // namespace comparison

/// Whether the plugin has an audio or CV port in this direction.
bool has_samples(const Plugin& plugin, Direction direction);

/// Defaults are often neutral, and hide what a plugin does. This is away from them, and from any round value.
constexpr float off_centre = 0.6F;

/// A few notes and a tone, with the controls at their defaults or off centre.
Script short_render(const Plugin& plugin, step::Connect connection, bool changes_controls);

} // namespace lv2check
