#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"
#include "validator/search/coverage.hpp"

#include <cstdint>

namespace lv2check {

/// Estimates what scripts cost, from counts alone, so that a budget buys the same scripts under any load.
///
/// The unit is about a microsecond on a slow virtual machine.
class WorkMeter {
public:
  /// Code in other libraries is not seen, so a plugin that `has_libraries` is taken to be dear.
  WorkMeter(const Plugin& plugin, bool has_libraries);

  /// To be called once the first ordinary script has shown how much code a run goes through.
  void calibrate(const Coverage& coverage);

  std::uint64_t cost_of(const Script& script, const Outcome& outcome) const;

  /// How much audio the long scenarios can afford in all.
  std::uint64_t spare_frames() const;

private:
  double ports_;
  double sample_ports_ = 0;
  bool has_libraries_;
  double audio_instructions_ = 0;
  double other_instructions_ = 0;
};

} // namespace lv2check
