#include "validator/script/host/rates.hpp"

#include "validator/script/host/controls.hpp"

#include <algorithm>

namespace lv2check {

bool is_more_ordinary(std::uint32_t rate, std::uint32_t other)
{
  return std::find(ordinary_rates.begin(), ordinary_rates.end(), rate) <
         std::find(ordinary_rates.begin(), ordinary_rates.end(), other);
}

Script with_rate(const Plugin& plugin, Script script, std::uint32_t rate)
{
  const float factor = static_cast<float>(rate) / static_cast<float>(script.host.sample_rate);
  for (Step& step : script.steps) {
    auto* set = std::get_if<step::SetControl>(&step);
    if (set == nullptr) {
      continue;
    }
    const ControlRange before = control_range(plugin.ports[set->port], script.host.sample_rate);
    const ControlRange after = control_range(plugin.ports[set->port], rate);
    if (before.minimum != after.minimum || before.maximum != after.maximum) {
      const float scaled = set->value * factor;
      set->value = before.contains(set->value)
                     ? std::clamp(scaled, after.minimum.value_or(scaled), after.maximum.value_or(scaled))
                     : scaled;
    }
  }
  script.host.sample_rate = rate;
  return script;
}

} // namespace lv2check
