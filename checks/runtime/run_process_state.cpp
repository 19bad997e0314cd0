#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"

#include <lv2/core/lv2.h>

namespace lv2check {
namespace {

using Setting = seen::ProcessChange::Setting;

const Rule process_state{{
  .id = "run/process-state",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary =
    "A plugin leaves the locale, the working directory, signal handlers and the floating-point mode as it found them",
  .help = "the host and every other plugin share this; do without the change, or undo it before returning",
  .details = "Flushing denormals to zero and ignoring SIGPIPE are what most hosts want anyway, so those are warnings.",
}};

std::string describe(const seen::ProcessChange& change, const std::string& signal)
{
  switch (change.setting) {
  case Setting::locale: return "the process's locale";
  case Setting::directory: return "the working directory";
  case Setting::signal:
  case Setting::broken_pipe_signal: return "the handler of " + signal;
  case Setting::rounding: return "the floating-point rounding mode or traps";
  case Setting::denormals: break;
  }
  return "the floating-point mode, to flush denormals";
}

} // namespace

void check_process_state(const Playback& playback, Findings& findings)
{
  playback.outcome.each<seen::ProcessChange>([&](const seen::ProcessChange& change, const Observation& observation) {
    const bool is_mild = change.setting == Setting::denormals || change.setting == Setting::broken_pipe_signal;
    Draft& draft = findings.add(process_state, {}, "{} changes {}", call_name(observation.moment.call),
                                describe(change, observation.text));
    as_seen_in(draft, observation)
      .caused_by(describe(change, observation.text))
      .lowered_to(is_mild ? Severity::warning : Severity::error);
    if (change.setting == Setting::denormals && observation.moment.call == Call::load) {
      draft.advising(
        "linking with -ffast-math or -Ofast adds start-up code that does this; pass those only when compiling");
    }
  });
}

} // namespace lv2check
