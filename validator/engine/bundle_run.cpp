#include "validator/engine/bundle_run.hpp"

#include "checks/library_checks.hpp"
#include "checks/library_files.hpp"
#include "validator/base/containers.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"
#include "validator/process/supervisor.hpp"
#include "validator/script/jobs.hpp"

#include <lv2/core/lv2.h>

#include <set>

namespace lv2check {
namespace {

std::vector<std::string> subjects_in(const std::string& turtle, const std::string& base_uri)
{
  const SourceFile source{"", turtle};
  Graph graph;
  std::vector<std::string> subjects;
  std::unordered_set<Term> seen;
  for (const Statement& statement : read_turtle(source, base_uri, graph).statements) {
    if (statement.subject.is_uri() && statement.predicate.is(uri::rdf_type) && seen.insert(statement.subject).second) {
      subjects.emplace_back(statement.subject.text());
    }
  }
  return subjects;
}

/// The runner reads no Turtle, so it is asked twice: for the subjects, and then for those and their data.
void generate(const Bundle& bundle, const Statement& link, Supervisor& supervisor,
              std::vector<GeneratedDocument>& documents, Findings& findings)
{
  Job job{.binary = linked_path(&link), .task = Task::generate};
  Outcome outcome = supervisor.play(job);
  if (const Observation* subjects = outcome.find<seen::Generated>(); subjects != nullptr && !outcome.was_cut_short()) {
    job.subjects = subjects_in(subjects->text, file_uri(bundle.folder + "/"));
    outcome = supervisor.play(job);
  }
  if (!check_generation({link, job, outcome}, findings)) {
    return;
  }
  const std::string library = relative_path(job.binary, bundle.folder);
  outcome.each<seen::Generated>([&](const seen::Generated& fact, const Observation& observation) {
    const bool is_data = observation.moment.call == Call::manifest_data;
    documents.push_back(
      {is_data ? fmt::format("{}#data-{}", library, fact.subject + 1) : library + std::string{generated_subjects_name},
       observation.text, job.binary});
  });
}

void survey_plugin_libraries(const Bundle& bundle, Supervisor& supervisor, Findings& findings)
{
  std::set<std::string_view> surveyed;
  for (const Plugin& plugin : bundle.plugins) {
    if (is_worth_loading(bundle, plugin.binary, plugin_entry_points()) && surveyed.insert(plugin.binary).second) {
      Job job = discovery_job(bundle, plugin);
      job.task = Task::list_plugins;
      check_plugin_list(bundle, {*plugin.resource.first(LV2_CORE__binary), job, supervisor.play(job)}, findings);
    }
  }
}

void survey_ui_libraries(const Bundle& bundle, Supervisor& supervisor, Findings& findings)
{
  std::map<std::string, std::vector<Resource>> uis_by_library;
  for (const Resource& ui : bundle.uis) {
    if (const std::string path = linked_path(ui_binary(ui)); is_worth_loading(bundle, path, {"lv2ui_descriptor"})) {
      uis_by_library[path].push_back(ui);
    }
  }
  for (const auto& [path, uis] : uis_by_library) {
    Job job{.binary = path, .task = Task::list_uis};
    for (const Resource& ui : uis) {
      const std::vector<ExtensionQuery> queries = extension_queries(ui, true);
      job.queries.insert(job.queries.end(), queries.begin(), queries.end());
    }
    check_ui_list(uis, {*ui_binary(uis.front()), job, supervisor.play(job)}, findings);
  }
}

} // namespace

std::vector<GeneratedDocument> run_dynamic_manifests(const Bundle& bundle, const CheckOptions& options,
                                                     Findings& findings)
{
  std::vector<GeneratedDocument> documents;
  for (const Resource& manifest : instances_of(bundle.graph, uri::dynamic_manifest)) {
    const Statement* link = manifest.first(LV2_CORE__binary);
    if (options.is_static) {
      findings.skip("dynamic manifest", "--static was given, so the plugins that it would generate are not checked");
    } else if (bundle.is_manifest_whole && is_worth_loading(bundle, linked_path(link), {})) {
      Supervisor supervisor{options.limits};
      generate(bundle, *link, supervisor, documents, findings);
    }
  }
  return documents;
}

void survey_libraries(const Bundle& bundle, const CheckOptions& options, Findings& findings)
{
  if (options.is_static || bundle.binaries.empty()) {
    return;
  }
  Supervisor supervisor{options.limits};
  survey_plugin_libraries(bundle, supervisor, findings);
  if (bundle.is_manifest_whole && bundle.partly_read.empty()) {
    survey_ui_libraries(bundle, supervisor, findings);
  }
}

} // namespace lv2check
