#pragma once

#include "validator/base/stack.hpp"
#include "validator/protocol/facts.hpp"

#include <string>
#include <vector>

namespace lv2check {

struct Observation {
  Fact fact;
  Moment moment{};
  std::string text{};
  Stack stack{};
};

/// What came of one job.
struct Outcome {
  std::vector<Observation> observations{};
  std::string output{}; ///< The end of what the plugin printed or logged.

  Moment last_moment{};

  template<class Seen>
  const Observation* find() const
  {
    for (const Observation& observation : observations) {
      if (std::holds_alternative<Seen>(observation.fact)) {
        return &observation;
      }
    }
    return nullptr;
  }

  template<class... Seen>
  bool has_any() const
  {
    return ((find<Seen>() != nullptr) || ...);
  }

  template<class... Seen>
  void erase()
  {
    std::erase_if(observations, [](const Observation& observation) {
      return (std::holds_alternative<Seen>(observation.fact) || ...);
    });
  }

  /// Whether the player ended, or was ended, before the job was done.
  bool was_cut_short() const
  {
    return has_any<seen::Crash, seen::Exit, seen::Hang, seen::Overtime, seen::MemoryLimit, seen::FileLimit>();
  }

  /// Whether the whole script was played.
  bool is_whole() const { return !was_cut_short() && !has_any<seen::Refusal, seen::Abandoned>(); }

  /// Calls `visit(fact, observation)` for each observation of one kind.
  template<class Seen, class Visit>
  void each(Visit visit) const
  {
    for (const Observation& observation : observations) {
      if (const auto* fact = std::get_if<Seen>(&observation.fact)) {
        visit(*fact, observation);
      }
    }
  }
};

} // namespace lv2check
