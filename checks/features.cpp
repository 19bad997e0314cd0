#include "checks/data_checks.hpp"

#include <lv2/core/lv2.h>

namespace lv2check {
namespace {

const Rule feature_uri{{
  .id = "plugin/feature",
  .severity = Severity::error,
  .spec = LV2_CORE__requiredFeature,
  .summary = "Features and extension data are named by URIs",
  .help = "write the URI in angle brackets or as a prefixed name, with no quotes",
}};

const Rule feature_conflict{{
  .id = "plugin/feature-conflict",
  .severity = Severity::warning,
  .spec = LV2_CORE__optionalFeature,
  .summary = "No feature is both required and optional",
  .help = "hosts treat it as required; keep the one statement that is true",
}};

} // namespace

void check_features(const Plugin& plugin, Findings& findings)
{
  for (const std::string_view property :
       {LV2_CORE__requiredFeature, LV2_CORE__optionalFeature, LV2_CORE__extensionData}) {
    for (const Statement* value : plugin.resource.all(property)) {
      if (!value->object.is_uri()) {
        findings.add(feature_uri, value->place(), "{} is {}, which is not a URI", value->predicate.shown(),
                     value->object.shown());
      }
    }
  }
  for (const Statement* feature : plugin.resource.all(LV2_CORE__optionalFeature)) {
    if (plugin.requires_feature(feature->object.text())) {
      findings.add(feature_conflict, feature->place(), "{} is both required and optional", feature->object.shown());
    }
  }
}

} // namespace lv2check
