#include "validator/script/controls.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace lv2check {
namespace {

std::optional<float> as_float(std::optional<double> value, double scale)
{
  if (!value || std::abs(*value * scale) > static_cast<double>(std::numeric_limits<float>::max())) {
    return std::nullopt;
  }
  return static_cast<float>(*value * scale);
}

bool is_free_wheeling(const Port& port)
{
  return port.is_designated(LV2_CORE__freeWheeling) || port.has_property(LV2_CORE__freeWheeling);
}

} // namespace

ControlRange control_range(const Port& port, std::uint32_t sample_rate)
{
  const double scale = port.has_property(LV2_CORE__sampleRate) ? sample_rate : 1.0;
  ControlRange range{as_float(port.minimum, scale), as_float(port.maximum, scale)};
  if (port.has_property(LV2_CORE__toggled)) {
    range = {range.minimum.value_or(0), range.maximum.value_or(1)};
  }
  if (range.minimum && range.maximum && *range.minimum > *range.maximum) {
    std::swap(range.minimum, range.maximum);
  }
  if (is_free_wheeling(port)) {
    return range;
  }

  // The specification does not say whether the rate scales a default, so take the reading that fits the bounds.
  const bool is_scaled = port.default_value && port.maximum && *port.default_value <= *port.maximum;
  range.initial =
    port.is_designated(LV2_CORE__enabled) ? 1 : as_float(port.default_value, is_scaled ? scale : 1).value_or(0);
  range.initial = std::max(range.initial, range.minimum.value_or(range.initial));
  range.initial = std::min(range.initial, range.maximum.value_or(range.initial));
  return range;
}

bool is_settable(const Port& port)
{
  return port.is_input() && (port.kind == PortKind::control || port.kind == PortKind::cv) && !is_free_wheeling(port);
}

} // namespace lv2check
