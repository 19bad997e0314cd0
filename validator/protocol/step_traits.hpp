#pragma once

#include "validator/base/flag_set.hpp"

#include <cstdint>

namespace lv2check {

/// What a step is to the code that shrinks scripts, or derives one from another.
enum class Role : std::uint8_t {
  stage,   ///< Takes an instance or UI to another stage of its life, so it can go only with others.
  closing, ///< The same, for the steps that a script ends with.
  setting, ///< An input that lasts.
  event,   ///< An input for the next block.
  run,
  call ///< Any other call that a script can do without.
};

/// What has to be there for a step to be played. The steps that need a `hand` are the gestures.
enum class Need : std::uint8_t { instance, state, inactivity, closed_ui, second_thread, open_ui, hand };

/// Every kind of step has these and a `name`, which is what reproducers call it.
struct StepTraits {
  constexpr StepTraits(Role own_role, FlagSet<Need> own_needs) : role{own_role}, needs{own_needs} {}

  Role role;
  FlagSet<Need> needs;
};

} // namespace lv2check
