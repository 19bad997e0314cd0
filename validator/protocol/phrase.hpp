#pragma once

#include <array>
#include <cstdint>

// The signals for listening. They go by seconds and hertz, so they are the same music at any rate.
namespace lv2check::phrase {

/// Every frequency is a multiple of this, so one table of a tenth of a second holds each signal.
constexpr std::uint32_t base_hertz = 10;

constexpr std::uint32_t sine_hertz = 440;
constexpr float sine_amplitude = 0.25F;

constexpr std::uint32_t low_sine_hertz = 100;
constexpr float low_sine_amplitude = 0.5F;

/// Three to an octave, so that a response which moves by octaves is seen at the same points again.
inline constexpr auto chord_hertz =
  std::to_array<std::uint32_t>({50,  60,  80,   100,  120,  160,  200,  240,  320,  400,  480,  640,
                                800, 960, 1280, 1600, 1920, 2560, 3200, 3840, 5120, 6400, 7680, 10240});
constexpr float chord_amplitude = 0.03F; ///< Of each tone.

// In seconds since the activation. A phrase is a burst of the chord, a pause, the sine, and then the chord.
constexpr double burst_start = 0.1;
constexpr double burst_end = 0.11;
constexpr double sine_start = 0.45;
constexpr double chord_start = 0.75;

} // namespace lv2check::phrase
