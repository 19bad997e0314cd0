#pragma once

#include "checks/runtime/oracles/oracle.hpp"
#include "checks/runtime/oracles/renders.hpp"

#include <cstdint>
#include <optional>

// What the oracles share that hold one script's output against another's.
namespace lv2check {

/// A script whose output from one step on is to be compared.
struct Rendering {
  Script script;
  std::uint32_t first_step = 0;
  std::uint32_t first_step_of_subject = 0; ///< For a reference.
};

/// An output on which a playback differs from its reference.
struct Difference {
  const Plugin& plugin;
  const Port& port;
  Render subject;
  Render reference;
  Rendering reference_script;
  bool does_sound_leak = false;

  /// Makes a finding one about this difference. With `carrier_verb`, the members that carry it are looked for.
  Draft& describe(Draft& draft, const Script& script, std::string carrier_verb = {}) const;
};

/// Plays further scripts beside a playback. Whatever keeps two renders from being compared is listed as a skip.
class Comparer {
public:
  Comparer(const Playback& playback, const Oracle& oracle, const Bench& bench, Findings& findings)
    : playback_{playback}, watch_{oracle.watch}, bench_{bench}, findings_{findings}
  {}

  /// How the playback differs from a reference. As proof, both have to repeat themselves.
  std::optional<Difference> against(const Rendering& reference) const;

  /// `muted` is the playback's script with whatever might leak into the output made silent. If that changes the output,
  /// sound leaks, and not just the phase of an oscillator or the state of a noise source.
  void look_for_leak(const Rendering& muted, Difference& difference) const;

  /// Empty if it does not get to its end.
  std::optional<Render> render(const Rendering& rendering, Part part, bool shifts_heap = false) const;

private:
  bool recurs(const Rendering& reference, std::uint32_t first_step, const Difference& difference) const;

  const Playback& playback_;
  const Watch& watch_;
  const Bench& bench_;
  Findings& findings_;
};

} // namespace lv2check
