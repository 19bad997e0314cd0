#include "checks/runtime_checks.hpp"

#include "checks/evidence.hpp"
#include "checks/reported.hpp"
#include "validator/script/hosting.hpp"

#include <lv2/core/lv2.h>

namespace lv2check {
namespace {

const Rule unsupported{{
  .id = "run/unsupported",
  .severity = Severity::warning,
  .spec = LV2_CORE__requiredFeature,
  .summary = "A plugin needs nothing that lv2check's host lacks",
  .help = "the plugin was not run, and hosts that lack this will not load it either; make it optional if possible",
}};

const Rule refused{{
  .id = "run/refused",
  .severity = Severity::warning,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin instantiates when it has every feature that it requires",
  .help = "the plugin was not run; if it needs a feature or option, declare that as required",
  .details = "A plugin may refuse, for instance when a device is missing, so this is not an error.",
}};

} // namespace

bool check_hostable(const Plugin& plugin, Findings& findings)
{
  if (!plugin.has_sound_indices()) {
    findings.give_up("run", "the ports cannot be connected, since their indices are wrong");
    return false;
  }
  const std::vector<UnmetNeed> needs = unmet_needs(plugin);
  if (needs.empty()) {
    return true;
  }
  findings.give_up("run", "the plugin needs " + needs.front().description);
  const Reported reported{findings};
  for (const UnmetNeed& need : needs) {
    if (!reported.at(need.place) && (need.port == nullptr || (need.port->direction != Direction::unknown &&
                                                              !reported.has_error_on(need.port->resource)))) {
      findings.add(unsupported, need.place, "the plugin needs {}, which lv2check cannot provide", need.description)
        .caused_by(need.port != nullptr ? "port" : need.description);
    }
  }
  return false;
}

bool check_acceptance(const Playback& playback, Findings& findings)
{
  const Observation* refusal = playback.outcome.find<seen::Refusal>();
  if (refusal != nullptr) {
    with_output(as_seen_in(findings.add(refused, {}, "instantiate() returns NULL"), *refusal), playback.outcome);
    findings.give_up("run", "the plugin refuses to instantiate");
  }
  return refusal == nullptr;
}

} // namespace lv2check
