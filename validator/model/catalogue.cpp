#include "validator/model/catalogue.hpp"

namespace lv2check {

void Catalogue::add(const Bundle& bundle, const std::string& bundle_path)
{
  bundles_.push_back({&bundle, nullptr, bundle_path});
  for (const Plugin& plugin : bundle.plugins) {
    if (plugin.resource.term().is_uri()) {
      entries_.emplace(plugin.uri, Entry{&bundle, &plugin, bundle_path});
    }
  }
}

std::vector<Catalogue::Entry> Catalogue::all(std::string_view uri) const
{
  std::vector<Entry> found;
  for (auto [entry, end] = entries_.equal_range(uri); entry != end; ++entry) {
    found.push_back(entry->second);
  }
  return found;
}

const Plugin* Catalogue::find(std::string_view uri, const Bundle& asking) const
{
  const Entry* best = nullptr;
  for (auto [entry, end] = entries_.equal_range(uri); entry != end; ++entry) {
    best = best == nullptr || entry->second.bundle == &asking ? &entry->second : best;
  }
  return best != nullptr && best->bundle->is_whole(best->plugin->resource.term()) ? best->plugin : nullptr;
}

} // namespace lv2check
