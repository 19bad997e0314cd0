#include "validator/engine/targets.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/engine/lilv_client.hpp"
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
  return has_manifest(names) ||
         (absolute_path(path).ends_with(".lv2") && std::any_of(names.begin(), names.end(), is_plugin_file));
}

class BundleSearch {
public:
  std::vector<std::string> search(const std::string& folder) &&
  {
    visit(folder, 0);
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
      if ((!name.starts_with('.') || name == ".lv2") && file_kind(path) == FileKind::directory) {
        visit(path, depth + 1);
      }
    }
  }

  std::set<std::string> visited_;
  std::vector<std::string> found_;
};

bool looks_like_uri(std::string_view target)
{
  const std::size_t colon = target.find(':');
  return colon != std::string_view::npos && colon > 0 && colon < target.find('/');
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
  if (kind != FileKind::directory) {
    if (file_name(path) != "manifest.ttl") {
      throw Failure{"cannot check {}: it is a file; give the bundle's folder, or its manifest.ttl", path};
    }
    return {parent_folder(path)};
  }
  std::vector<std::string> bundles = BundleSearch{}.search(path);
  if (bundles.empty()) {
    const bool is_source = file_kind(path + "/manifest.ttl.in") == FileKind::regular;
    throw Failure{"cannot check {}: there is no manifest.ttl in it or below it{}", path,
                  is_source ? "; it has a manifest.ttl.in, so give the bundle that the build produces" : ""};
  }
  return bundles;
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
