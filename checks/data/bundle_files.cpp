#include "checks/data/data_checks.hpp"
#include "validator/base/text.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

const Rule manifest{{
  .id = "bundle/manifest",
  .severity = Severity::error,
  .spec = LV2_CORE_URI,
  .summary = "A bundle has a manifest.ttl that describes something",
  .help = "hosts find plugins through manifest.ttl alone; declare each one there with its type, binary and data file",
}};

const Rule missing_file{{
  .id = "bundle/missing-file",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "Every binary, Turtle file and file of state data that the data names is there",
  .help = "install the file with the bundle, or correct its name",
  .details = "A missing file is a warning if no plugin needs it to load, as with a preset or a user interface.",
}};

const Rule file_size{{
  .id = "bundle/file-size",
  .severity = Severity::error,
  .spec = LV2_CORE_URI,
  .summary = "No Turtle file is larger than 64 MiB",
  .help = "lv2check does not read a file this large; split it, or look for a generator that ran away",
}};

bool has_placeholder(std::string_view name)
{
  return std::count(name.begin(), name.end(), '@') >= 2 || has_substring(name, "$");
}

Draft* report_link(const FileLink& link, const Rule& rule, Findings& findings)
{
  const Place place = link.statement != nullptr ? link.statement->place() : Place{};
  if (link.is_too_large) {
    return &findings.add(file_size, place, "{} is larger than the limit of {} MiB", link.name,
                         turtle_size_limit >> 20U);
  }
  if (link.kind == FileKind::regular) {
    return nullptr;
  }
  if (link.kind != FileKind::missing) {
    return &findings.add(rule, place, "{} is {}, not a regular file", link.name,
                         link.kind == FileKind::directory ? "a folder" : "a FIFO, socket or device");
  }
  if (!link.name_in_other_case.empty()) {
    return &findings
              .add(rule, place, "{} does not exist, but {} does: the case differs", link.name, link.name_in_other_case)
              .advising("letter case matters on Linux; spell the name exactly as the file is called");
  }
  if (has_placeholder(link.name)) {
    return &findings.add(rule, place, "{} does not exist: its name has an unexpanded placeholder", link.name)
              .advising("check the bundle that the build produces, and make the build substitute the placeholder");
  }
  return &findings.add(rule, place, "{} does not exist", link.name);
}

bool belongs_to(const FileLink& link, const Plugin& plugin)
{
  return link.statement != nullptr && link.statement->subject == plugin.resource.term();
}

} // namespace

void check_bundle_files(const Bundle& bundle, Findings& findings)
{
  std::unordered_set<Term> owned;
  for (const Plugin& plugin : bundle.plugins) {
    owned.insert(plugin.resource.term());
    for (const Statement* prototype : plugin.resource.all(LV2_CORE__prototype)) {
      owned.insert(prototype->object);
    }
  }
  for (const FileLink& link : bundle.links) {
    if (link.statement == nullptr) {
      report_link(link, manifest, findings);
    } else if (!owned.contains(link.statement->subject)) {
      Draft* draft = report_link(link, missing_file, findings);
      if (draft != nullptr && !link.is_too_large) {
        draft->lowered_to(Severity::warning);
      }
    }
  }
  if (bundle.is_manifest_whole && bundle.graph.size() == 0) {
    findings.add(manifest, {bundle.manifest, {}}, "manifest.ttl describes nothing");
  }
}

void check_plugin_files(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  for (const FileLink& link : bundle.links) {
    const bool is_inherited = link.statement != nullptr && link.kind != FileKind::regular &&
                              plugin.resource.find(LV2_CORE__prototype, link.statement->subject.text()) != nullptr;
    if (belongs_to(link, plugin) || is_inherited) {
      report_link(link, missing_file, findings);
    }
  }
}

} // namespace lv2check
