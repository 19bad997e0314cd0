#include "validator/commands/lilv_comparison.hpp"

#include "checks/binary/binary_checks.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::size_t ports_in_sample = 1000;

/// Whether the plugin avoids all that lilv is known to read differently: prototypes, files that the manifest does not
/// link to it, and literals with a datatype.
bool is_plainly_written(const Bundle& bundle, const Plugin& plugin)
{
  std::vector<std::string> linked{bundle.manifest->name()};
  for (const Statement* link : plugin.resource.all(uri::rdfs_see_also)) {
    if (bundle.is_in_manifest(*link)) {
      linked.push_back(relative_path(linked_path(link), bundle.folder));
    }
  }
  const SourceFile* known_file = nullptr;
  const auto is_plain = [&](const Statement* statement) {
    known_file = statement->file == known_file || contains(linked, statement->file->name()) ? statement->file : nullptr;
    return known_file != nullptr && !statement->has_explicit_datatype();
  };
  const auto is_all_plain = [&](const Resource& resource) {
    return std::all_of(resource.statements().begin(), resource.statements().end(), is_plain);
  };
  return !plugin.resource.has(LV2_CORE__prototype) && is_all_plain(plugin.resource) &&
         std::all_of(plugin.ports.begin(), plugin.ports.end(),
                     [&](const Port& port) { return is_all_plain(port.resource); });
}

} // namespace

void LilvComparison::ask(HostViewer& viewer, bool is_brief)
{
  // lilv would block on a FIFO and overflow its stack on deep nesting, and has nothing to add to such errors.
  const Bundle& bundle = *work_.bundle;
  if (work_.plugins.empty() || !bundle.is_manifest_whole || !bundle.partly_read.empty()) {
    return;
  }
  std::size_t ports = 0;
  for (const PluginWork& entry : work_.plugins) {
    const Plugin& plugin = *entry.plugin;
    if (!is_brief || ports < ports_in_sample || !is_plainly_written(bundle, plugin)) {
      loaded_uris_.push_back(plugin.uri);
      ports += plugin.ports.size();
    }
  }
  asking_.attempt("lilv", [&] {
    view_ = viewer.view(bundle.folder, loaded_uris_);
    was_asked_ = true;
  });
}

void LilvComparison::compare()
{
  work_.findings.add_skips_of(asking_.findings);
  work_.failures.insert(work_.failures.end(), asking_.failures.begin(), asking_.failures.end());
  const auto has_sound_data = [](const PluginWork& plugin) { return plugin.has_sound_data; };
  if (was_asked_ && !view_ && std::all_of(work_.plugins.begin(), work_.plugins.end(), has_sound_data)) {
    report_host_failure(*work_.bundle, work_.findings);
  }
  for (PluginWork& entry : work_.plugins) {
    const Plugin& plugin = *entry.plugin;
    if (!entry.has_sound_data || work_.bundle->is_generated(plugin)) {
      continue;
    }
    if (!view_) {
      entry.findings.skip("lilv", "lilv gave no view of the bundle");
      continue;
    }
    const auto seen = std::find_if(view_->plugins.begin(), view_->plugins.end(),
                                   [&](const HostPlugin& other) { return other.uri == plugin.uri; });
    if (seen != view_->plugins.end() && !contains(loaded_uris_, plugin.uri)) {
      entry.findings.skip("lilv",
                          "under --static, lilv loads only a sample of a large bundle's plainly written plugins");
    } else {
      check_host_view(*work_.bundle, plugin, seen != view_->plugins.end() ? &*seen : nullptr, entry.findings);
    }
  }
}

} // namespace lv2check
