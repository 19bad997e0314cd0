#include "checks/binary/binary_checks.hpp"
#include "checks/binary/loading.hpp"
#include "checks/data/data_checks.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

namespace lv2check {
namespace {

const Rule generator{{
  .id = "bundle/dynamic-manifest",
  .severity = Severity::error,
  .spec = uri::dynamic_manifest,
  .summary = "A dynamic manifest names a library with all four of its functions, which only append to their streams",
  .help = "implement the whole of dynmanifest.h, and neither read, seek nor truncate the host's stream",
  .details = "A function that reports failure, and files that are still open after close, are warnings.",
}};

const Rule generated_data{{
  .id = "bundle/generated-data",
  .severity = Severity::error,
  .spec = uri::dynamic_manifest,
  .summary = "A dynamic manifest only announces its subjects at first, and declares no other dynamic manifest",
  .help = "write one type for each subject from get_subjects, and its description from get_data",
  .details =
    "A description among the subjects only slows down a host's start, so it is a warning. What is generated is "
    "checked like any other data.",
}};

} // namespace

void check_dynamic_manifests(const Bundle& bundle, Findings& findings)
{
  for (const Resource& manifest : instances_of(bundle.graph, uri::dynamic_manifest)) {
    if (bundle.generators.contains(manifest.place().file)) {
      findings.add(generated_data, manifest.place(), "generated data declares the dynamic manifest {}",
                   manifest.place_name());
    } else if (linked_path(manifest.first(LV2_CORE__binary)).empty()) {
      findings.add(generator, manifest.place(), "the dynamic manifest {} names no library", manifest.place_name());
    } else {
      check_library_file(bundle, *manifest.first(LV2_CORE__binary), {}, findings);
    }
  }
  for (const Statement* port : bundle.graph.with_predicate(LV2_CORE__port)) {
    if (bundle.generators.contains(port->file) && port->file->name().ends_with(generated_subjects_name)) {
      findings.add(generated_data, port->predicate_place(), "get_subjects describes ports")
        .lowered_to(Severity::warning);
      break;
    }
  }
}

bool check_generation(const Survey& survey, Findings& findings)
{
  const Place place = survey.link.place();
  const std::string_view library = file_name(survey.job.binary);
  bool is_sound =
    check_library_load(survey.link, {}, survey.outcome, false, findings) && !survey.outcome.was_cut_short();
  check_endings(survey.job.binary, survey.outcome, findings);
  survey.outcome.each<seen::NullFunction>([&](seen::NullFunction /*fact*/, const Observation& observation) {
    findings.add(generator, place, "{} does not export {}", library, observation.text);
    is_sound = false;
  });
  survey.outcome.each<seen::Generated>([&](const seen::Generated& fact, const Observation& observation) {
    if (fact.status != 0) {
      findings.add(generator, place, "{} fails with {}", call_name(observation.moment.call), fact.status)
        .lowered_to(Severity::warning);
      is_sound = false;
    } else if (fact.misused_stream != 0) {
      findings.add(generator, place, "{} does more to its stream than append to it",
                   call_name(observation.moment.call));
    }
  });
  survey.outcome.each<seen::OpenFiles>([&](seen::OpenFiles /*fact*/, const Observation& /*observation*/) {
    findings.add(generator, place, "files are still open after lv2_dyn_manifest_close()").lowered_to(Severity::warning);
  });
  if (!is_sound) {
    findings.give_up("dynamic manifest", fmt::format("{} generates no usable data", library));
  }
  return is_sound;
}

} // namespace lv2check
