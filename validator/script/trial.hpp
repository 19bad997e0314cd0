#pragma once

#include "validator/protocol/script.hpp"

#include <array>
#include <string>
#include <string_view>

namespace lv2check {

/// How a script is played and judged. Whatever it is compared with is derived from the script itself.
enum class Method {
  plain,
  sanitizer,     ///< Under AddressSanitizer, twice over, with leak checks.
  valgrind,      ///< Under memcheck.
  in_place,      ///< Against the same with separate buffers.
  uninitialised, ///< Against the same with other junk in fresh memory.
  history,       ///< From the last activation on, against an instance that never ran before it.
  instances,     ///< The first instance, against the same without the second.
  latency,       ///< The delay of an impulse, against the latency port.
  bypass,        ///< The outputs against the inputs.
  timing,        ///< The processor time of the last three runs against each other.
  state,         ///< From the last activation on, against the same without reopening.
  connection,    ///< Against the same with the controls set before the ports are connected.
  ui             ///< With a display.
};

/// In the order of the enumeration.
constexpr std::array<std::string_view, 13> method_names{
  "plain",   "sanitizer", "valgrind", "in-place", "uninitialised", "history", "instances",
  "latency", "bypass",    "timing",   "state",    "connection",    "ui"};

/// How long a plugin is given to take in a message or a state, and to answer.
constexpr std::uint32_t settling_frames = 8192;

inline bool is_settling(const Step& step)
{
  const auto* run = std::get_if<step::Run>(&step);
  return run != nullptr && std::uint64_t{run->frames} * run->blocks >= settling_frames;
}

struct Trial {
  std::string name;
  Script script;
  Method method = Method::plain;
};

} // namespace lv2check
