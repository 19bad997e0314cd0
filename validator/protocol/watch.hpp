#pragma once

#include "validator/protocol/job.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

namespace lv2check {

/// What the runner is started under, beside what the plugin itself needs.
enum class RuntimeKind {
  plain,
  sanitizer, ///< AddressSanitizer, with the script played over again for the leak checks.
  valgrind,
  display
};

/// What a script is to the oracle that plays it.
enum class Part { subject, reference, muted, control };

/// How one script is to be watched, beyond what is always seen.
struct Watch {
  RuntimeKind runtime = RuntimeKind::plain;
  Part part = Part::subject;
  Capture capture = Capture::nothing;
  std::uint32_t first_captured_step = 0;
  std::uint32_t first_compared_step = 0; ///< For a reference, the step of the subject that this answers to.
  bool measures_time = false;
  bool watches_static_data = false; ///< That may disturb the plugin, so only its endings count of such a play.
  bool needs_own_heap = false;      ///< It depends on what fresh memory holds, from the library's loading on.
  bool needs_own_process = false;   ///< What earlier scripts leave in the process could hide something.
  bool shifts_heap = false;         ///< Gives the plugin other addresses, which it might use as a random seed.
  bool omits_closing = false;       ///< The calls that only close the instances again may be left out.
  bool omits_leak_stacks = false;   ///< Unwinding for them at every allocation is most of the sanitizer's time.
  bool checks_leaks_once = false;   ///< What the library loses while it sets itself up then counts too.
  std::uint32_t round = 0;          ///< An outcome is reused only for the same round.
  std::vector<Probe> probes{};      ///< For the search.
  std::optional<MemoryAccess> memory_access{};
  bool captures_only_last_run = false;
  std::vector<std::uint32_t> ui_blocks{}; ///< Those of a UI's library that the search wants to hear of.
};

inline bool is_under_checker(const Watch& watch)
{
  return watch.runtime == RuntimeKind::sanitizer || watch.runtime == RuntimeKind::valgrind;
}

inline std::uint32_t first_captured_step(const Script& script, const Watch& watch)
{
  const auto last_run = std::find_if(script.steps.rbegin(), script.steps.rend(), is_a<step::Run>);
  const bool is_last_run = watch.captures_only_last_run && last_run != script.steps.rend();
  return is_last_run ? static_cast<std::uint32_t>(script.steps.rend() - last_run - 1) : watch.first_captured_step;
}

} // namespace lv2check
