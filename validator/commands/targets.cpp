#include "validator/commands/targets.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/commands/lilv_client.hpp"
#include "validator/model/uris.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace lv2check {
namespace {

constexpr int search_depth_limit = 12;

bool has_manifest(const std::vector<std::string>& names)
{
  return std::any_of(names.begin(), names.end(),
                     [](const std::string& name) { return lower_case(name) == "manifest.ttl"; });
}

/// A folder that is named and filled like a bundle is checked as one, so that a lost manifest is reported.
bool is_bundle(const std::string& path, const std::vector<std::string>& names)
{
  const auto is_plugin_file = [](const std::string& name) { return name.ends_with(".ttl") || name.ends_with(".so"); };
  return has_manifest(names) || (absolute_path(path).ends_with(".lv2") && !contains(names, "manifest.ttl.in") &&
                                 std::any_of(names.begin(), names.end(), is_plugin_file));
}

/// What to do about something that is often mistaken for a bundle, or "".
std::string_view advice_on(const std::string& name)
{
  const auto ends_with_any = [lower = lower_case(name)](std::initializer_list<std::string_view> endings) {
    return std::any_of(endings.begin(), endings.end(),
                       [&](std::string_view ending) { return lower.ends_with(ending); });
  };
  if (ends_with_any({".vst3", ".vst", ".clap", ".component", ".aaxplugin"})) {
    return "is a plugin of another format, such as VST3 or CLAP; build the LV2 version too, and give its .lv2 folder";
  }
  if (ends_with_any({".zip", ".tar", ".gz", ".tgz", ".xz", ".bz2", ".zst", ".7z", ".deb", ".rpm"})) {
    return "is an archive; unpack it, and give the .lv2 folder in it";
  }
  return ends_with_any({".ttl.in"})
           ? "belongs to a source tree; build the plugin, and give the bundle that the build produces"
           : "";
}

class BundleSearch {
public:
  /// Throws Failure if there is none.
  std::vector<std::string> search(const std::string& folder) &&
  {
    visit(folder, 0);
    if (found_.empty()) {
      throw Failure{"cannot check {}: there is no manifest.ttl in it or below it{}", folder, advice_};
    }
    return std::move(found_);
  }

private:
  void visit(const std::string& folder, int depth)
  {
    if (depth > search_depth_limit || !visited_.insert(real_path(folder)).second) {
      return;
    }
    const std::vector<std::string> names = list_folder(folder);
    if (is_bundle(folder, names)) {
      found_.push_back(folder);
      return;
    }
    for (const std::string& name : names) {
      const std::string path = folder.ends_with('/') ? folder + name : fmt::format("{}/{}", folder, name);
      if (const std::string_view advice = advice_on(name);
          !advice.empty() && (advice_.empty() || name == "manifest.ttl.in")) {
        advice_ = fmt::format("; {} {}", path, advice);
      }
      if ((!name.starts_with('.') || name == ".lv2") && file_kind(path) == FileKind::directory) {
        visit(path, depth + 1);
      }
    }
  }

  std::set<std::string> visited_;
  std::vector<std::string> found_;
  std::string advice_;
};

bool looks_like_uri(std::string_view target)
{
  const std::size_t colon = target.find(':');
  return colon != std::string_view::npos && colon > 0 && colon < target.find('/');
}

/// The bundle that a library or a Turtle file is part of. It may lie in a subfolder, as presets do.
std::string bundle_around(const std::string& file)
{
  std::string folder = parent_folder(file);
  for (int depth = 0; depth < 3; ++depth) {
    if (is_bundle(folder, list_folder(folder))) {
      return folder;
    }
    if (file_kind(folder + "/manifest.ttl.in") == FileKind::regular) {
      throw Failure{"cannot check {}: it {}", file, advice_on("manifest.ttl.in")};
    }
    if (const std::string_view advice = advice_on(absolute_path(folder)); !advice.empty()) {
      throw Failure{"cannot check {}: {} {}", file, folder, advice};
    }
    folder = folder.find('/') != std::string::npos ? parent_folder(folder) : parent_folder(absolute_path(folder));
  }
  throw Failure{"cannot check {}: there is no manifest.ttl beside it; give the .lv2 folder that the build produces",
                file};
}

std::vector<std::string> bundles_at(std::string path)
{
  while (path.size() > 1 && path.ends_with('/')) {
    path.pop_back();
  }
  const FileKind kind = file_kind(path);
  if (kind == FileKind::missing || kind == FileKind::unreachable) {
    throw Failure{"cannot check {}: {}", path, error_text(kind == FileKind::missing ? ENOENT : EACCES)};
  }
  if (const std::string_view advice = advice_on(path);
      !advice.empty() && (kind != FileKind::directory || !has_manifest(list_folder(path)))) {
    throw Failure{"cannot check {}: it {}", path, advice};
  }
  if (kind == FileKind::directory) {
    return BundleSearch{}.search(path);
  }
  if (!lower_case(path).ends_with(".ttl") && !path.ends_with(".so")) {
    throw Failure{"cannot check {}: it is a file; give the bundle's folder, its library or one of its .ttl files",
                  path};
  }
  return {bundle_around(path)};
}

} // namespace

std::vector<BundleTarget> resolve_targets(const std::vector<std::string>& targets)
{
  std::vector<BundleTarget> bundles;
  std::map<std::string, std::size_t> index_by_real_path;
  const auto add = [&](const BundleTarget& bundle) {
    const auto [entry, is_new] = index_by_real_path.try_emplace(real_path(bundle.path), bundles.size());
    if (is_new) {
      bundles.push_back(bundle);
    } else if (std::vector<std::string>& uris = bundles[entry->second].plugin_uris; bundle.plugin_uris.empty()) {
      uris.clear();
    } else if (!uris.empty()) {
      uris.push_back(bundle.plugin_uris.front());
    }
  };
  for (const std::string& target : targets) {
    if (target.empty()) {
      throw Failure{"cannot check an empty path"};
    }
    const bool is_uri = looks_like_uri(target) && file_kind(target) == FileKind::missing;
    if (is_uri && !target.starts_with("file:")) {
      add({find_installed_plugin(target), {target}});
      continue;
    }
    for (const std::string& path : bundles_at(is_uri ? path_in_uri(target) : target)) {
      add({path});
    }
  }
  return bundles;
}

} // namespace lv2check
