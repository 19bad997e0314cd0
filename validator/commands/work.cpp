#include "validator/commands/work.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/hosts/prediction.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/dependencies.hpp"
#include "validator/script/host/uis.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace lv2check {
namespace {

void add_failures(const Work& work, Report& report)
{
  for (const std::string& failure : work.failures) {
    if (!contains(report.failures, failure)) {
      report.failures.insert(std::lower_bound(report.failures.begin(), report.failures.end(), failure), failure);
    }
  }
}

/// The port that each place of a finding is about, found in one pass over what may be thousands of ports.
std::map<std::uint32_t, std::vector<std::pair<const SourceFile*, const Port*>>> find_ports(const Plugin& plugin,
                                                                                           const Findings& findings)
{
  std::map<std::uint32_t, std::vector<std::pair<const SourceFile*, const Port*>>> by_offset;
  for (const Draft& draft : findings.drafts()) {
    by_offset[draft.place.span.offset];
  }
  const auto note = [&](Place place, const Port& port) {
    if (const auto wanted = by_offset.find(place.span.offset); wanted != by_offset.end()) {
      wanted->second.emplace_back(place.file, &port);
    }
  };
  const auto note_all = [&](const Statement* statement, const Port& port) {
    note(statement->place(), port);
    note(statement->predicate_place(), port);
  };
  for (const Port& port : plugin.ports) {
    note(port.resource.place(), port);
    for (const Statement* statement : port.resource.statements()) {
      note_all(statement, port);
      // Scale points and units.
      for (const Statement* inner : statement->object.is_blank() ? Graph::about(statement->object) : Statements{}) {
        note_all(inner, port);
      }
    }
  }
  return by_offset;
}

/// Empty if none of the paths is a library.
std::optional<Needs> needs_of(const Bundle& bundle, const std::vector<std::string>& paths)
{
  BySymbolSet<SymbolVersion> versions;
  std::optional<std::set<std::string>> libraries;
  for (const std::string& path : paths) {
    const Dependencies dependencies{bundle, path};
    if (dependencies.libraries.empty()) {
      continue;
    }
    for (std::size_t set = 0; set < versions.size(); ++set) {
      versions[set] = std::max(versions[set], dependencies.most_demanding(set).file->linkage.newest[set].version);
    }
    (libraries ? *libraries : libraries.emplace()).insert(dependencies.outside.begin(), dependencies.outside.end());
  }
  if (!libraries) {
    return std::nullopt;
  }
  return Needs{versions[0].text(), versions[1].text(), versions[2].text(), {libraries->begin(), libraries->end()}};
}

/// The gate is applied to it anew.
PluginReport taken_over(const PluginWork& work)
{
  PluginReport report = *work.reused;
  report.position = work.position;
  report.provenance = work.provenance;
  report.is_reused = true;
  for (Finding& finding : report.findings) {
    finding.suppression.reset();
  }
  std::erase_if(report.skipped, [](const Skip& skip) { return skip.check == "baseline"; });
  return report;
}

PluginReport report_on(const PluginWork& work, const Bundle& bundle)
{
  std::vector<std::string> ui_paths;
  for (const Resource& ui : uis_of(*work.plugin)) {
    ui_paths.push_back(linked_path(ui_binary(ui)));
  }
  std::optional<Needs> needs = needs_of(bundle, {work.plugin->binary});
  if (needs) {
    needs->x86_64_level = work.record.x86_64_level;
  }
  Provenance provenance = work.provenance;
  // A failure of ours may not come again.
  provenance.inputs = work.failures.empty() ? provenance.inputs : "";
  const auto ports = find_ports(*work.plugin, work.findings);
  const auto port_at = [&](Place place) {
    for (const auto& [file, port] : ports.at(place.span.offset)) {
      if (file == place.file) {
        return port->symbol;
      }
    }
    return std::string{};
  };
  return {.uri = work.plugin->uri,
          .name = work.plugin->name,
          .findings = work.findings.merged({work.plugin->uri, bundle.folder, port_at}),
          .skipped = work.findings.skips(),
          .position = work.position,
          .fuzzing = work.record.fuzzing,
          .protections = work.record.protections,
          .coverage = work.record.coverage,
          .cost = work.record.cost,
          .sound = work.record.sound,
          .needs = std::move(needs),
          .ui_needs = needs_of(bundle, ui_paths),
          .provenance = std::move(provenance),
          .is_incomplete = work.findings.is_incomplete(),
          .is_unreadable = !bundle.is_whole(work.plugin->resource.term()) && !bundle.turtle_errors.empty(),
          .uis = work.record.uis};
}

} // namespace

void Work::attempt(std::string_view check, const std::function<void()>& action)
{
  try {
    action();
  } catch (const Failure& failure) {
    if (!contains(failures, failure.what())) {
      failures.emplace_back(failure.what());
    }
    findings.give_up(std::string{check}, failure.what());
  }
}

void add_to_report(const BundleWork& work, Report& report)
{
  BundleReport bundle{.path = work.target.path, .position = work.position};
  if (work.is_in_shard) {
    const std::string folder = absolute_path(work.target.path);
    add_failures(work, report);
    bundle.findings = work.findings.merged({std::string{file_name(folder)}, folder});
    bundle.skipped = work.findings.skips();
  }
  for (const PluginWork& plugin : work.plugins) {
    if (plugin.is_in_shard && plugin.reused != nullptr) {
      bundle.plugins.push_back(taken_over(plugin));
    } else if (plugin.is_in_shard) {
      add_failures(plugin, report);
      PluginReport& result = bundle.plugins.emplace_back(report_on(plugin, *work.bundle));
      result.predictions = report.hosts.empty() ? std::vector<Prediction>{} : predict(*plugin.plugin, result);
    }
  }
  report.bundles.push_back(std::move(bundle));
}

} // namespace lv2check
