#include "checks/binary/binary_checks.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/spelling.hpp"
#include "validator/model/uris.hpp"
#include "validator/model/vocabularies.hpp"

#include <lv2/core/lv2.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/ui/ui.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

const Rule unknown_answered{{
  .id = "binary/unknown-extension",
  .severity = Severity::error,
  .spec = LV2_CORE__extensionData,
  .summary = "extension_data returns NULL for a URI that it does not know",
  .help = "hosts take the answer for the struct that they asked for, and call through it; compare the URI first",
}};

const Rule missing_extension{{
  .id = "binary/missing-extension",
  .severity = Severity::error,
  .spec = LV2_CORE__extensionData,
  .summary = "extension_data returns each extension that the data declares",
  .help = "return the struct from extension_data, or drop the declaration",
  .details = "The specification demands this only of the state interface. For the others it is a warning.",
}};

const Rule undeclared_extension{{
  .id = "binary/undeclared-extension",
  .severity = Severity::warning,
  .spec = LV2_CORE__extensionData,
  .summary = "The data declares each standard extension that extension_data returns",
  .help = "hosts that go by the data never use it; add it to lv2:extensionData",
}};

const Rule incomplete_extension{{
  .id = "binary/incomplete-extension",
  .severity = Severity::error,
  .spec = LV2_CORE__extensionData,
  .summary = "An extension's struct has all the functions that hosts call without asking",
  .help = "supply the function, even if it does nothing",
  .details = "A worker may leave out end_run. Half an options interface, and ui:showInterface without "
             "ui:idleInterface, are warnings.",
}};

struct Interface {
  std::string_view uri;
  bool is_for_ui;
  std::array<std::string_view, 2> functions; ///< The ones that have to be there, which come first in each struct.
};

constexpr std::array<Interface, 5> interfaces{{
  {LV2_STATE__interface, false, {"save", "restore"}},
  {LV2_WORKER__interface, false, {"work", "work_response"}},
  {LV2_OPTIONS__interface, false, {"get", "set"}},
  {LV2_UI__idleInterface, true, {"idle", ""}},
  {LV2_UI__showInterface, true, {"show", "hide"}},
}};

const Interface* find_interface(std::string_view uri)
{
  const auto* found = std::find_if(interfaces.begin(), interfaces.end(),
                                   [&](const Interface& interface) { return interface.uri == uri; });
  return found != interfaces.end() ? found : nullptr;
}

void check_answer(const Resource& owner, const std::string& extension, const seen::ExtensionAnswer& answer,
                  Place library, Findings& findings)
{
  const Statement* declaration = owner.find(LV2_CORE__extensionData, extension);
  const std::string name = short_uri(extension);
  if (answer.is_null != 0) {
    if (declaration != nullptr) {
      findings
        .add(missing_extension, declaration->place(), "{} is declared, but extension_data does not return it", name)
        .caused_by(extension)
        .lowered_to(extension == LV2_STATE__interface ? Severity::error : Severity::warning);
    }
    return;
  }
  if (extension == unknown_extension) {
    findings.add(unknown_answered, library, "extension_data returns something for a URI that it cannot know");
    return;
  }
  if (!states_or_misspells(owner, LV2_CORE__extensionData, extension)) {
    findings
      .add(undeclared_extension, owner.place(), "extension_data returns {}, which the data does not declare", name)
      .caused_by(extension);
  }
  if (const Interface* interface = find_interface(extension); interface != nullptr && answer.null_functions != 0) {
    // The options extension does not say that both directions have to be there.
    findings
      .add(incomplete_extension, library, "{} of {} is NULL",
           interface->functions[(answer.null_functions & 1U) != 0 ? 0 : 1], name)
      .caused_by(extension)
      .lowered_to(extension == LV2_OPTIONS__interface ? Severity::warning : Severity::error);
  }
}

} // namespace

std::vector<ExtensionQuery> extension_queries(const Resource& owner, bool is_ui)
{
  const std::string subject{owner.term().text()};
  std::vector<ExtensionQuery> queries{{subject, unknown_extension}};
  for (const Interface& interface : interfaces) {
    if (interface.is_for_ui == is_ui) {
      queries.push_back({subject, std::string{interface.uri}, interface.functions[1].empty() ? 1U : 2U});
    }
  }
  for (const Statement* declaration : owner.all(LV2_CORE__extensionData)) {
    const std::string_view uri = declaration->object.text();
    const Interface* interface = find_interface(uri);
    // A misspelt URI has its own finding.
    if (declaration->object.is_uri() && (interface == nullptr || interface->is_for_ui != is_ui) &&
        !find_misspelling(builtin_ontology(), uri)) {
      queries.push_back({subject, std::string{uri}});
    }
  }
  return queries;
}

bool offers_extension(const Survey& survey, std::string_view extension)
{
  bool is_offered = false;
  bool answers_everything = false;
  survey.outcome.each<seen::ExtensionAnswer>(
    [&](const seen::ExtensionAnswer& answer, const Observation& /*observation*/) {
      if (answer.query < survey.job.queries.size() && answer.is_null == 0) {
        const std::string& asked = survey.job.queries[answer.query].extension;
        is_offered = is_offered || (asked == extension && answer.null_functions == 0);
        answers_everything = answers_everything || asked == unknown_extension;
      }
    });
  return is_offered && !answers_everything;
}

void check_extensions(const Resource& owner, const Survey& survey, Findings& findings)
{
  bool shows = false;
  bool idles = false;
  survey.outcome.each<seen::ExtensionAnswer>([&](const seen::ExtensionAnswer& answer,
                                                 const Observation& /*observation*/) {
    if (answer.query >= survey.job.queries.size() || survey.job.queries[answer.query].subject != owner.term().text()) {
      return;
    }
    const std::string& extension = survey.job.queries[answer.query].extension;
    check_answer(owner, extension, answer, survey.link.place(), findings);
    shows = shows || (extension == LV2_UI__showInterface && answer.is_null == 0);
    idles = idles || (extension == LV2_UI__idleInterface && answer.is_null == 0);
  });
  if (shows && !idles && owner.find(LV2_CORE__extensionData, LV2_UI__idleInterface) == nullptr) {
    findings
      .add(incomplete_extension, owner.place(), "the UI has ui:showInterface, but no ui:idleInterface to drive it")
      .lowered_to(Severity::warning);
  }
}

} // namespace lv2check
