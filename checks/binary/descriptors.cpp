#include "checks/binary/binary_checks.hpp"
#include "checks/binary/loading.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/ui/ui.h>

#include <algorithm>
#include <set>

namespace lv2check {
namespace {

const Rule missing_descriptor{{
  .id = "binary/missing-descriptor",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "The library of a plugin or UI has a descriptor with its URI",
  .help = "hosts list it but cannot load it; make the URI in the descriptor and in the data the same",
  .traits = {Trait::prevents_loading},
}};

const Rule undescribed_descriptor{{
  .id = "binary/undescribed-descriptor",
  .severity = Severity::note,
  .spec = LV2_CORE__binary,
  .summary = "Every descriptor in a library is described in the data",
  .help = "hosts cannot use it from this bundle; describe it, unless another bundle does",
}};

const Rule null_function{{
  .id = "binary/null-function",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A descriptor has all the functions that hosts call without asking",
  .help = "supply the function, even if it does nothing",
  .details = "A plugin may leave out activate, deactivate and extension_data, and a UI port_event and extension_data.",
  .traits = {Trait::prevents_loading},
}};

const Rule descriptor_list{{
  .id = "binary/descriptor-list",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "Descriptors are numbered from 0, and every index past the last gives NULL",
  .help = "hosts count up until they get NULL; compare the index with the number of descriptors",
}};

const Rule descriptor_uri{{
  .id = "binary/descriptor-uri",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "Each descriptor has a well-formed URI of its own",
  .help = "give it the absolute URI that the data has",
  .details = "Two descriptors with one URI are a warning: hosts use the first.",
}};

const Rule library_descriptor{{
  .id = "binary/library-descriptor",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "An LV2_Lib_Descriptor holds its own size and both of its functions",
  .help = "set size to sizeof(LV2_Lib_Descriptor), and supply cleanup and get_plugin",
}};

bool is_well_formed_uri(std::string_view uri)
{
  const std::size_t colon = uri.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-.");
  const auto is_forbidden = [](char letter) {
    return static_cast<unsigned char>(letter) <= ' ' || has_substring("<>\"{}|\\^`", {&letter, 1});
  };
  return colon != std::string_view::npos && colon > 0 && uri[colon] == ':' && uri[0] > '9' &&
         std::none_of(uri.begin(), uri.end(), is_forbidden);
}

void report_missing(const Resource& owner, std::string_view name, const std::vector<std::string_view>& uris,
                    const Survey& survey, Findings& findings)
{
  Draft& draft =
    findings.add(missing_descriptor, owner.place(), "{} has no descriptor with {}", file_name(survey.job.binary), name);
  if (const auto similar = uris.size() == 1 ? uris.front() : likely_meant(owner.term().text(), uris)) {
    draft.labelled(fmt::format("the library has <{}>", shortened(*similar, 200)));
  }
  if (survey.outcome.has_any<seen::NoLibraryDescriptor>()) {
    draft.labelled("lv2_lib_descriptor() returns NULL")
      .advising("lv2_lib_descriptor() returns NULL, so hosts find no plugin; see which feature or file it gives up on");
  } else if (uris.empty()) {
    draft.advising("the library gives no descriptor at all; return the first one for the index 0");
  }
}

/// Returns the URIs in the list.
std::vector<std::string_view> check_entries(const Survey& survey, Findings& findings)
{
  const std::string_view library = file_name(survey.job.binary);
  const Observation* end = survey.outcome.find<seen::EndOfList>();
  const bool is_endless = end != nullptr && std::get<seen::EndOfList>(end->fact).is_endless != 0;
  if (is_endless) {
    findings.add(descriptor_list, survey.link.place(), "the list of descriptors in {} never ends", library);
  }
  survey.outcome.each<seen::DescriptorPastEnd>([&](seen::DescriptorPastEnd fact, const Observation& /*observation*/) {
    findings.add(descriptor_list, survey.link.place(), "{} gives a descriptor for the index {}, which is past the end",
                 library, fact.index);
  });

  std::vector<std::string_view> uris;
  std::set<std::string_view> known;
  survey.outcome.each<seen::Descriptor>([&](const seen::Descriptor& fact, const Observation& observation) {
    if (!is_well_formed_uri(observation.text)) {
      findings.add(descriptor_uri, survey.link.place(), "the URI of descriptor {} in {} is {}", fact.index, library,
                   fact.has_uri != 0 ? fmt::format("\"{}\"", shortened(observation.text, 200)) : "NULL");
    } else if (known.insert(observation.text).second) {
      uris.emplace_back(observation.text);
    } else if (!is_endless) {
      findings.add(descriptor_uri, survey.link.place(), "{} has two descriptors for <{}>", library, observation.text)
        .lowered_to(Severity::warning);
    }
  });
  return uris;
}

/// A fault while the list is walked belongs to the list. Returns whether the whole list was seen.
bool check_walk(const Survey& survey, Findings& findings)
{
  survey.outcome.each<seen::Crash>([&](const seen::Crash& /*fact*/, const Observation& observation) {
    if (observation.moment.call == Call::probe_past_end ||
        (observation.moment.call == Call::discover && survey.outcome.has_any<seen::Descriptor>())) {
      findings
        .add(descriptor_list, survey.link.place(), "{} crashes when asked for a descriptor past its last",
             file_name(survey.job.binary))
        .finding.stack = observation.stack;
    }
  });
  return survey.outcome.has_any<seen::EndOfList>();
}

/// Beside a described subject with no descriptor, a descriptor with no description is the same slip.
void check_undescribed(std::vector<std::string_view> uris, const std::vector<std::string_view>& described,
                       const Survey& survey, Findings& findings)
{
  if (std::all_of(described.begin(), described.end(), [&](std::string_view uri) { return contains(uris, uri); })) {
    std::erase_if(uris, [&](std::string_view uri) { return contains(described, uri); });
    if (!uris.empty()) {
      findings.add(undescribed_descriptor, survey.link.place(),
                   "{} has {} that the data does not describe, such as <{}>", file_name(survey.job.binary),
                   counted(uris.size(), "descriptor"), uris.front());
    }
  }
}

bool uses_host_toolkit(const Resource& ui)
{
  const Statements types = ui.all(uri::rdf_type);
  return std::any_of(types.begin(), types.end(), [](const Statement* type) {
    return type->object.text().starts_with(LV2_UI_PREFIX "Gtk") || type->object.text().starts_with(LV2_UI_PREFIX "Qt");
  });
}

} // namespace

bool check_discovery(const Plugin& plugin, const Survey& survey, Findings& findings)
{
  const Outcome& outcome = survey.outcome;
  const bool is_loaded = check_library_load(survey.link, plugin_entry_points(), outcome, false, findings);
  if (const Observation* absence = outcome.find<seen::NoDescriptor>()) {
    report_missing(plugin.resource, "this URI", split(absence->text, '\n'), survey, findings);
  }
  outcome.each<seen::NullFunction>([&](seen::NullFunction /*fact*/, const Observation& observation) {
    findings.add(null_function, survey.link.place(), "the descriptor's {} is NULL", observation.text)
      .caused_by(observation.text);
  });
  check_endings(survey.job.binary, outcome, findings);
  const bool is_usable =
    is_loaded && !outcome.has_any<seen::NoDescriptor, seen::NullFunction>() && !outcome.was_cut_short();
  if (!is_usable) {
    findings.give_up("run", "the library gives no usable descriptor for the plugin");
  }
  return is_usable;
}

void check_plugin_list(const Bundle& bundle, const Survey& survey, Findings& findings)
{
  survey.outcome.each<seen::LibraryDescriptor>([&](const seen::LibraryDescriptor& fact,
                                                   const Observation& observation) {
    // A later version of the struct may be larger.
    if (fact.size < sizeof(LV2_Lib_Descriptor)) {
      findings.add(library_descriptor, survey.link.place(), "the library's descriptor gives its size as {}, not {}",
                   fact.size, sizeof(LV2_Lib_Descriptor));
    } else if (fact.lacks_function != 0) {
      findings.add(library_descriptor, survey.link.place(), "{} of the library's descriptor is NULL", observation.text)
        .caused_by("the library's descriptor has a NULL function");
    }
  });
  const std::vector<std::string_view> uris = check_entries(survey, findings);
  if (check_walk(survey, findings) && bundle.is_manifest_whole) {
    std::vector<std::string_view> described;
    for (const Plugin& plugin : bundle.plugins) {
      if (plugin.binary == survey.job.binary) {
        described.emplace_back(plugin.uri);
      }
    }
    check_undescribed(uris, described, survey, findings);
  }
}

void check_ui_list(const std::vector<Resource>& uis, const Survey& survey, Findings& findings)
{
  const bool is_loaded = check_library_load(survey.link, {"lv2ui_descriptor"}, survey.outcome,
                                            std::any_of(uis.begin(), uis.end(), uses_host_toolkit), findings);
  const std::vector<std::string_view> uris = check_entries(survey, findings);
  if (!check_walk(survey, findings)) {
    // With no display, a toolkit may well give up as it is loaded, which is no fault of the UI.
    findings.give_up("ui", fmt::format("{} {}", file_name(survey.job.binary),
                                       is_loaded ? "does not list its UIs without a display" : "does not load"));
    return;
  }
  std::vector<std::string_view> described;
  for (const Resource& ui : uis) {
    described.push_back(ui.term().text());
    if (contains(uris, ui.term().text())) {
      check_extensions(ui, survey, findings);
    } else {
      report_missing(ui, fmt::format("the URI of the UI <{}>", ui.term().text()), uris, survey, findings);
    }
  }
  survey.outcome.each<seen::Descriptor>([&](const seen::Descriptor& fact, const Observation& observation) {
    if (fact.lacks_function != 0 && contains(described, observation.text)) {
      findings
        .add(null_function, survey.link.place(), "{} of the UI <{}> is NULL",
             fact.lacks_function == seen::Descriptor::lacks_cleanup ? "cleanup" : "instantiate", observation.text)
        .caused_by("instantiate or cleanup of the UI <{}> is NULL");
    }
  });
  if (const Observation* crash = survey.outcome.find<seen::Crash>();
      crash != nullptr && crash->moment.call == Call::extension_data) {
    check_endings(survey.job.binary, survey.outcome, findings);
  }
  check_undescribed(uris, described, survey, findings);
}

} // namespace lv2check
