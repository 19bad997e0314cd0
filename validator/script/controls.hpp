#pragma once

#include "validator/model/plugin.hpp"

#include <cstdint>
#include <optional>

namespace lv2check {

/// The values of a control or CV input at one sample rate.
struct ControlRange {
  std::optional<float> minimum{};
  std::optional<float> maximum{};
  float initial = 0; ///< Always within the bounds, even if the stated default is not.

  bool contains(float value) const { return value >= minimum.value_or(value) && value <= maximum.value_or(value); }
};

ControlRange control_range(const Port& port, std::uint32_t sample_rate);

/// Whether a script may set the port. Free-wheeling stays off, as it would release the plugin from real time.
bool is_settable(const Port& port);

} // namespace lv2check
