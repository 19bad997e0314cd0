#pragma once

#include "validator/script/trial.hpp"

#include <optional>

namespace lv2check {

/// A script whose output from one step on is to be compared.
struct Rendering {
  Script script;
  std::uint32_t first_step = 0;
};

struct Comparison {
  Rendering subject;
  Rendering reference;

  /// The subject, with whatever might leak into its output made silent. If that changes the output, sound leaks,
  /// and not just the phase of an oscillator or the state of a noise source.
  std::optional<Rendering> muted{};

  /// A variation that has to sound like the reference, or else the difference may have another cause.
  std::optional<Rendering> control{};
};

/// Empty if the method compares nothing, or the script has nothing for it to compare.
std::optional<Comparison> plan_comparison(const Trial& trial);

} // namespace lv2check
