#pragma once

#include "validator/protocol/script.hpp"

#include <cstdint>
#include <string>

namespace lv2check {

/// How long a plugin is given to take in a message or a state, and to answer.
constexpr std::uint32_t settling_frames = 8192;

inline bool is_settling(const Step& step)
{
  const auto* run = std::get_if<step::Run>(&step);
  return run != nullptr && std::uint64_t{run->frames} * run->blocks >= settling_frames;
}

/// What shrinking may change in a script.
enum class Shrinking {
  everything,
  inputs, ///< Settings and events may go. The host, the signal and the runs stay, as time has to pass.
  none
};

/// A script, and what skips call it.
struct Scenario {
  std::string name;
  Script script;
};

} // namespace lv2check
