#pragma once

#include "validator/base/embedded_file.hpp"
#include "validator/findings/report.hpp"

#include <string>
#include <vector>

// The parts of the site. Text from a report goes through `html` on its way into any of them.
namespace lv2check {

/// What has a page: a plugin, or a bundle that has findings and no plugin.
struct SiteEntry {
  const BundleReport& bundle;
  const PluginReport* plugin;
  std::string slug;
  std::string name;
  Summary summary{}; ///< With the bundle's own findings, which concern each of its plugins.
  Status status = Status::pass;

  std::vector<const Finding*> findings() const;
};

/// How one page refers to the rest.
struct Links {
  bool is_single_file = false;
  bool has_clips = true;
  std::string root{}; ///< From this page to the site's folder.

  std::string overview() const { return is_single_file ? "#overview" : root + "index.html"; }
  std::string matrix() const { return is_single_file ? "#hosts" : root + "hosts.html"; }
  std::string page(const SiteEntry& entry) const { return is_single_file ? "#" + entry.slug : root + page_path(entry); }
  std::string file(const std::string& path, std::string_view media_type, std::string_view contents) const;

  static std::string page_path(const SiteEntry& entry) { return "plugins/" + entry.slug + ".html"; }
  static std::string badge_path(const SiteEntry& entry) { return "badges/" + entry.slug + ".svg"; }
  static std::string reproducer_path(const SiteEntry& entry, std::size_t finding_index);
  static std::string program_path(const SiteEntry& entry, std::size_t finding_index);
  static std::string screenshot_path(const SiteEntry& entry, std::size_t ui_index);
  static std::string picture_path(const SiteEntry& entry, std::size_t finding_index);
  static std::string recording_path(const SiteEntry& entry, std::size_t finding_index, std::size_t number);
};

std::string html(std::string_view text);

/// With the errors that do not count, since a musician meets them all the same.
std::string status_pill(const SiteEntry& entry);

/// Whether the host would run into a finding that takes it down.
bool would_crash(const PluginReport& plugin, const Prediction& prediction);

/// The class that shows a prediction in colour.
std::string_view prediction_class(const PluginReport& plugin, const Prediction& prediction);

/// Whether a running host did what is shown, whatever was predicted for its own version.
bool is_borne_out(const Prediction& prediction);

/// What the running host did, to follow the prediction's own text. Empty if none was run.
std::string observation_text(const HostDescription& host, const Prediction& prediction);

std::string overview_section(const Report& report, const std::vector<SiteEntry>& entries, const std::string& title,
                             const Links& links);
/// What has changed since an earlier report, if the report knows.
std::string developments_html(const Report& report, const std::vector<SiteEntry>& entries, const Links& links);
/// Each fault of a framework once, with the plugins that have it.
std::string framework_faults_html(const std::vector<SiteEntry>& entries, const Links& links);
std::string matrix_section(const Report& report, const std::vector<SiteEntry>& entries, const Links& links);
std::string plugin_section(const Report& report, const SiteEntry& entry, const Links& links);

std::string badge_image(const SiteEntry& entry);

/// site.css and site.js.
std::vector<EmbeddedFile> site_assets();

} // namespace lv2check
