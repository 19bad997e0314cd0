#include "checks/runtime/listening/musical_words.hpp"

#include "validator/base/text.hpp"
#include "validator/script/formats/script_text.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace lv2check {

std::string hertz_text(double frequency)
{
  if (frequency >= 10000) {
    return fmt::format("{:.3g} kHz", frequency / 1000);
  }
  return frequency >= 100 ? fmt::format("{:.0f} Hz", frequency) : fmt::format("{:.3g} Hz", frequency);
}

std::string time_text(double seconds)
{
  return seconds >= 1 ? fmt::format("{:.3g} s", seconds) : fmt::format("{:.0f} ms", seconds * 1000);
}

std::string note_name(unsigned key)
{
  constexpr auto names =
    std::to_array<std::string_view>({"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"});
  return fmt::format("{}{}", names[key % names.size()], static_cast<int>(key / names.size()) - 1);
}

std::string gap_text(const Gap& gap)
{
  constexpr double as_good_as_nothing = 40;
  const Band& band = gap.cell.band;
  std::string where;
  if (band.low == 0 && !band.is_everything()) {
    where = " below " + hertz_text(band.high);
  } else if (std::isinf(band.high) && !band.is_everything()) {
    where = " above " + hertz_text(band.low);
  } else if (!band.is_everything()) {
    const double middle = std::sqrt(band.low * band.high);
    const double two_digits = std::pow(10, std::floor(std::log10(middle)) - 1);
    where = " around " + hertz_text(std::round(middle / two_digits) * two_digits);
  }
  if (std::abs(gap.decibels()) >= as_good_as_nothing) {
    return gap.decibels() < 0 ? "is silent" + where : fmt::format("sounds at {:.0f} dBFS{}", gap.subject, where);
  }
  return fmt::format("is {:.0f} dB {}{}", std::abs(gap.decibels()), gap.decibels() > 0 ? "louder" : "quieter", where);
}

std::string settings_text(const Plugin& plugin, const std::vector<Step>& steps)
{
  constexpr std::size_t most_named = 3;
  std::vector<std::string> names;
  for (const Step& step : steps) {
    const auto* set = std::get_if<step::SetControl>(&step);
    names.push_back(set != nullptr ? fmt::format("\"{}\" at {:.4g}", plugin.ports[set->port].symbol, set->value)
                                   : describe_step(plugin, {}, step));
  }
  if (names.size() > most_named + 1) {
    const std::size_t more = names.size() - most_named;
    names.resize(most_named);
    names.push_back(fmt::format("{} more", more));
  }
  return listed(names);
}

} // namespace lv2check
