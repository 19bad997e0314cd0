#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "checks/shared/reported.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <utility>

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
  .traits = {Trait::prevents_loading},
}};

const Rule optional_feature{{
  .id = "run/optional-feature",
  .severity = Severity::error,
  .spec = LV2_CORE__optionalFeature,
  .summary = "A plugin instantiates without the features that it does not require",
  .help = "hosts that lack the feature offer the plugin, and then fail to load it; make it lv2:requiredFeature, or do "
          "without",
}};

const Rule required_feature{{
  .id = "run/required-feature",
  .severity = Severity::warning,
  .spec = LV2_CORE__requiredFeature,
  .summary = "A plugin returns NULL when a feature that it requires is absent",
  .help = "check for each required feature in instantiate(), and make optional those that the plugin can do without",
  .details = "Hosts must not even try this, so a crash is only a warning, and carrying on a note.",
  .traits = {Trait::tolerates_missing_features},
}};

} // namespace

void check_refusal(const Playback& playback, Findings& findings)
{
  const Observation* refusal = playback.outcome.find<seen::Refusal>();
  if (refusal == nullptr) {
    return;
  }
  // A plugin may refuse a rate, a block length or a second instance, so only the features may differ from the first
  // script's.
  HostSetup usual = usual_host(playback.plugin);
  std::vector<std::string> absent;
  for (const std::string& feature : std::exchange(usual.features, playback.script.host.features)) {
    if (!contains(usual.features, feature)) {
      absent.push_back(short_uri(feature));
    }
  }
  if (absent.empty() || usual != playback.script.host || refusal->moment.step != 0) {
    findings.skip("run", "the plugin refuses some of the host set-ups, which were therefore not tested");
    return;
  }
  with_output(as_seen_in(findings.add(optional_feature, {},
                                      "instantiate() returns NULL without {}, which the plugin does not require",
                                      join(absent, " or ")),
                         *refusal),
              playback.outcome);
}

void check_withheld_features(const Playback& playback, Findings& findings)
{
  const Statement* feature = playback.plugin.resource.first(LV2_CORE__requiredFeature);
  const Observation* crash = playback.outcome.find<seen::Crash>();
  if (feature == nullptr) {
    return;
  }
  if (crash != nullptr) {
    as_seen_in(findings.add(required_feature, feature->predicate_place(),
                            "{} crashes when the required features are absent", actor(crash->moment)),
               *crash);
  } else if (playback.outcome.is_whole()) {
    findings.add(required_feature, feature->predicate_place(), "instantiate() succeeds without the required features")
      .lowered_to(Severity::note)
      .step = 0;
  }
}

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
