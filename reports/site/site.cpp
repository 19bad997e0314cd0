#include "reports/site/site.hpp"

#include "reports/site/page.hpp"
#include "reports/site/waveforms.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/findings/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace lv2check {
namespace {

constexpr const char* default_title = "LV2 conformance report";

/// From the URI alone, so that links to a page or badge outlast a new name.
std::string slug_of(std::string_view identity)
{
  std::string slug;
  for (const char letter : lower_case(identity.substr(identity.size() - std::min<std::size_t>(identity.size(), 60)))) {
    const bool is_plain = (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9');
    slug += is_plain ? std::string(1, letter) : (slug.empty() || slug.back() == '-' ? "" : "-");
  }
  return slug + (slug.empty() || slug.back() == '-' ? "" : "-") + fingerprint({identity}).substr(0, 8);
}

std::vector<SiteEntry> list_entries(const Report& report)
{
  std::vector<SiteEntry> entries;
  std::map<std::string, int> uses;
  const auto add = [&](const BundleReport& bundle, const PluginReport* plugin) {
    const std::string identity = plugin != nullptr ? plugin->uri : std::string{file_name(bundle.path)};
    const std::string slug = slug_of(identity);
    const int use = ++uses[slug];
    SiteEntry& entry =
      entries.emplace_back(SiteEntry{bundle, plugin, use == 1 ? slug : fmt::format("{}-copy{}", slug, use),
                                     plugin != nullptr && !trimmed(plugin->name).empty() ? plugin->name : identity});
    entry.summary.count(bundle.findings);
    if (plugin != nullptr) {
      entry.summary.count(plugin->findings);
      entry.status = plugin->status;
    }
    const auto fails = [&](const Finding& finding) { return fails_gate(finding, report.is_strict); };
    entry.status = std::any_of(bundle.findings.begin(), bundle.findings.end(), fails) ? Status::fail : entry.status;
  };
  for (const BundleReport& bundle : report.bundles) {
    for (const PluginReport& plugin : bundle.plugins) {
      add(bundle, &plugin);
    }
    if (bundle.plugins.empty() && (!bundle.findings.empty() || !bundle.skipped.empty())) {
      add(bundle, nullptr);
    }
  }
  return entries;
}

std::string document(const Report& report, std::string_view title, const std::string& sections, const Links& links)
{
  const std::vector<EmbeddedFile> assets = site_assets();
  const std::string style = links.is_single_file
                              ? fmt::format("<style>{}</style>", assets.at(0).text)
                              : fmt::format(R"(<link rel="stylesheet" href="{}site.css">)", links.root);
  const std::string script = links.is_single_file ? fmt::format("<script>{}</script>", assets.at(1).text)
                                                  : fmt::format(R"(<script src="{}site.js"></script>)", links.root);
  return fmt::format(
    R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'self' 'unsafe-inline'; script-src {}; img-src 'self' data:; media-src 'self' data:">
<title>{}</title><link rel="icon" href="data:,">{}</head>
<body><header><nav><b>lv2check</b><a href="{}">Plugins</a><a href="{}">Hosts</a></nav></header>
<main>{}</main>
<footer>lv2check {}, {}. Running a plugin can show a fault, but never prove that there is none.</footer>{}</body></html>
)",
    links.is_single_file ? "'unsafe-inline'" : "'self'", html(title), style, links.overview(), links.matrix(), sections,
    html(report.version),
    report.is_static ? "with --static" : fmt::format("level {}, seed {}", html(report.level), report.seed), script);
}

void add_files_of_findings(const SiteEntry& entry, std::vector<SiteFile>& files)
{
  const std::vector<const Finding*> findings = entry.findings();
  for (std::size_t index = 0; index < findings.size(); ++index) {
    if (findings[index]->reproducer) {
      files.push_back({Links::reproducer_path(entry, index), findings[index]->reproducer->json + "\n"});
    }
    if (findings[index]->reproducer && !findings[index]->reproducer->c_program.empty()) {
      files.push_back({Links::program_path(entry, index), findings[index]->reproducer->c_program});
    }
    if (!findings[index]->picture.empty()) {
      files.push_back({Links::picture_path(entry, index), findings[index]->picture});
    }
    std::vector<Recording> recordings = recordings_of(*findings[index]);
    for (std::size_t number = 0; number < recordings.size(); ++number) {
      files.push_back({Links::recording_path(entry, index, number), std::move(recordings[number].flac)});
    }
  }
}

} // namespace

std::vector<SiteFile> site_files(const Report& report, const std::string& title)
{
  std::vector<SiteFile> files;
  for (const EmbeddedFile& asset : site_assets()) {
    files.push_back({std::string{asset.name}, std::string{asset.text}});
  }
  const std::vector<SiteEntry> entries = list_entries(report);
  const Links from_plugin{.root = "../"};
  for (const SiteEntry& entry : entries) {
    add_files_of_findings(entry, files);
    for (std::size_t index = 0; entry.plugin != nullptr && index < entry.plugin->uis.size(); ++index) {
      files.push_back({Links::screenshot_path(entry, index), entry.plugin->uis[index].screenshot});
    }
    files.push_back({Links::badge_path(entry), badge_image(entry)});
    files.push_back(
      {Links::page_path(entry), document(report, entry.name, plugin_section(report, entry, from_plugin), from_plugin)});
  }
  const std::string heading = title.empty() ? default_title : title;
  files.push_back({"hosts.html", document(report, "Host compatibility", matrix_section(report, entries, {}), {})});
  files.push_back({"index.html", document(report, heading, overview_section(report, entries, heading, {}), {})});
  return files;
}

std::string single_page(const Report& report)
{
  const Links links{.is_single_file = true};
  const std::vector<SiteEntry> entries = list_entries(report);
  // The style shows the section that the address names, or else the last one.
  std::string plugins;
  for (const SiteEntry& entry : entries) {
    // One file has to stay quick to open. A site has the clips of every plugin.
    constexpr std::size_t size_with_clips = std::size_t{4} << 20U;
    plugins += plugin_section(report, entry, {.is_single_file = true, .has_clips = plugins.size() < size_with_clips});
  }
  const std::string overview = overview_section(report, entries, default_title, links);
  const bool opens_on_plugin = entries.size() == 1 && report.failures.empty();
  return document(report, default_title,
                  matrix_section(report, entries, links) + (opens_on_plugin ? overview + plugins : plugins + overview),
                  links);
}

} // namespace lv2check
