#pragma once

#include <cstdint>
#include <vector>

namespace lv2check {

/// Where a runner under a debugger is to stop, beside the signals that stop it anyway. It follows the job.
struct DebugStop {
  enum class Kind : std::uint8_t {
    record,   ///< When it would record something whose stack has all of `offsets`.
    function, ///< At the start of the plugin's function at `offsets[0]`.
    step,     ///< At the start of the call that `step` makes, in its last block.
    timeout   ///< When a call has lasted for `seconds`.
  };

  Kind kind = Kind::record;
  std::vector<std::uint64_t> offsets{};
  std::uint32_t step = 0;
  std::uint32_t seconds = 0;
};

} // namespace lv2check
