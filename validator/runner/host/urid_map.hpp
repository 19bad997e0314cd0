#pragma once

#include "validator/protocol/old_extensions.hpp"

#include <lv2/urid/urid.h>

#include <deque>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace lv2check::runner {

/// Safe to call from any thread, and never moves a string that it has handed out.
class UridMap {
public:
  /// The given URIs become URIDs 1, 2, and so on.
  explicit UridMap(const std::vector<std::string>& first_uris);

  LV2_URID map(const char* uri);
  const char* unmap(LV2_URID urid);
  /// In the order of their URIDs.
  std::vector<std::string> uris();

  LV2_URID_Map* map_feature() { return &map_; }
  LV2_URID_Unmap* unmap_feature() { return &unmap_; }
  old::UriMapFeature* old_map_feature() { return &old_map_; }

private:
  std::mutex mutex_;
  std::deque<std::string> uris_;
  std::unordered_map<std::string_view, LV2_URID> urids_;
  LV2_URID_Map map_;
  LV2_URID_Unmap unmap_;
  old::UriMapFeature old_map_;
};

} // namespace lv2check::runner
