#pragma once

#include "validator/findings/finding.hpp"
#include "validator/protocol/script.hpp"
#include "validator/sound/ear.hpp"
#include "validator/sound/sound_files.hpp"

#include <cmath>
#include <optional>
#include <string>

namespace lv2check {

/// One of two renders that are compared.
struct ComparedRender {
  std::string label{};            ///< What sets it apart, as in "at 96 kHz".
  Sound sound{};                  ///< The port in question comes first, and then the other one of its stereo pair.
  std::optional<Script> script{}; ///< Empty for a sound that no script has given.
  std::uint32_t first_step = 0;   ///< The sound starts with this one.
};

/// One measurement that tells whether a fault is still there, for those who cannot do all that an oracle does.
///
/// It is, while the level in the subject's cell less that in the reference's lies between `least` and `most`.
struct Witness {
  Cell subject;
  Cell reference;
  double floor = no_level; ///< Lower levels count as this one. It is the reference's level if there is no such sound.
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
};

/// What a finding about sound rests on.
struct Comparison {
  std::uint32_t port = 0;
  ComparedRender subject{};
  ComparedRender reference{};
  std::optional<Witness> witness{}; ///< Empty where the samples ought to be the same.
  /// Set if the two instances can differ only by what they hold when the sounds start. It says what such a member does.
  std::string carrier_verb{};
};

/// Keeps the part of each sound that is worth hearing.
void record_renders(const Comparison& comparison, SoundDifference& sound);

} // namespace lv2check
