#include "validator/commands/bundle_run.hpp"

#include "checks/binary/binary_checks.hpp"
#include "checks/binary/loading.hpp"
#include "validator/base/containers.hpp"
#include "validator/campaign/discovery.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"
#include "validator/process/supervisor.hpp"
#include "validator/script/host/jobs.hpp"

#include <lv2/core/lv2.h>

#include <set>
#include <utility>

namespace lv2check {
namespace {

/// Has jobs played under the runtime that each library needs. Plain libraries for one processor share a runner.
class Surveyor {
public:
  Surveyor(const Bundle& bundle, const Limits& limits) : bundle_{bundle}, limits_{limits} {}

  Runtime runtime_of(const std::string& path) const { return own_runtime(bundle_.binaries.at(path), limits_.sysroot); }

  Outcome play(const Job& job)
  {
    const Runtime runtime = runtime_of(job.binary);
    return runtime.is_instrumented
             ? Supervisor{limits_, runtime}.play(job)
             : plain_.try_emplace(bundle_.binaries.at(job.binary).processor, limits_, runtime).first->second.play(job);
  }

  bool can_load(const Statement& link, std::string_view check, Findings& findings) const
  {
    return can_start(runtime_of(linked_path(&link)), link, check, findings);
  }

private:
  const Bundle& bundle_;
  const Limits& limits_;
  std::map<const Processor*, Supervisor> plain_;
};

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
void generate(const Bundle& bundle, const Statement& link, Surveyor& surveyor,
              std::vector<GeneratedDocument>& documents, Findings& findings)
{
  Job job{.binary = linked_path(&link), .task = Task::generate};
  Outcome outcome = surveyor.play(job);
  if (const Observation* subjects = outcome.find<seen::Generated>(); subjects != nullptr && !outcome.was_cut_short()) {
    job.subjects = subjects_in(subjects->text, file_uri(bundle.folder + "/"));
    outcome = surveyor.play(job);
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

void survey_plugin_libraries(const Bundle& bundle, Surveyor& surveyor, Findings& findings)
{
  std::set<std::string_view> surveyed;
  for (const Plugin& plugin : bundle.plugins) {
    Findings told_for_each_plugin;
    if (is_worth_loading(bundle, plugin.binary, plugin_entry_points()) && surveyed.insert(plugin.binary).second &&
        surveyor.can_load(*plugin.resource.first(LV2_CORE__binary), "run", told_for_each_plugin)) {
      Job job = discovery_job(bundle, plugin);
      job.task = Task::list_plugins;
      check_plugin_list(bundle, {*plugin.resource.first(LV2_CORE__binary), job, surveyor.play(job)}, findings);
    }
  }
}

void survey_ui_libraries(const Bundle& bundle, Surveyor& surveyor, Findings& findings)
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
    if (surveyor.can_load(*ui_binary(uis.front()), "ui", findings)) {
      check_ui_list(uis, {*ui_binary(uis.front()), job, surveyor.play(job)}, findings);
    }
  }
}

std::vector<GeneratedDocument> run_dynamic_manifests(const Bundle& bundle, const CheckOptions& options,
                                                     Findings& findings)
{
  std::vector<GeneratedDocument> documents;
  for (const Resource& manifest : instances_of(bundle.graph, uri::dynamic_manifest)) {
    const Statement* link = manifest.first(LV2_CORE__binary);
    if (options.is_static) {
      findings.skip("dynamic manifest", "--static was given, so the plugins that it would generate are not checked");
    } else if (bundle.is_manifest_whole && is_worth_loading(bundle, linked_path(link), {})) {
      Surveyor surveyor{bundle, options.limits};
      if (surveyor.can_load(*link, "dynamic manifest", findings)) {
        generate(bundle, *link, surveyor, documents, findings);
      }
    }
  }
  return documents;
}

} // namespace

void load_with_generated_data(BundleWork& work, const Ontology& vocabularies, const CheckOptions& options)
{
  work.bundle = load_bundle(work.target.path, vocabularies, options.jobs);
  if (const auto generated = run_dynamic_manifests(*work.bundle, options, work.findings); !generated.empty()) {
    work.static_part = std::exchange(work.bundle, load_bundle(work.target.path, vocabularies, options.jobs, generated));
  }
}

void survey_libraries(const Bundle& bundle, const CheckOptions& options, Findings& findings)
{
  if (options.is_static || bundle.binaries.empty()) {
    return;
  }
  Surveyor surveyor{bundle, options.limits};
  survey_plugin_libraries(bundle, surveyor, findings);
  if (bundle.is_manifest_whole && bundle.partly_read.empty()) {
    survey_ui_libraries(bundle, surveyor, findings);
  } else if (!bundle.uis.empty()) {
    findings.skip("ui", "UI libraries are not loaded while part of the data cannot be read");
  }
}

} // namespace lv2check
