#include "validator/runner/urid_map.hpp"

#include "validator/runner/recorder.hpp"

namespace lv2check::runner {

UridMap::UridMap(const std::vector<std::string>& first_uris)
  : map_{this, [](void* self, const char* uri) { return static_cast<UridMap*>(self)->map(uri); }},
    unmap_{this, [](void* self, LV2_URID urid) { return static_cast<UridMap*>(self)->unmap(urid); }}
{
  for (const std::string& uri : first_uris) {
    map(uri.c_str());
  }
}

LV2_URID UridMap::map(const char* uri)
{
  const HostWork host_work;
  const std::lock_guard lock{mutex_};
  if (const auto known = urids_.find(uri); known != urids_.end()) {
    return known->second;
  }
  const std::string& stored = uris_.emplace_back(uri);
  return urids_[stored] = static_cast<LV2_URID>(uris_.size());
}

const char* UridMap::unmap(LV2_URID urid)
{
  const HostWork host_work;
  const std::lock_guard lock{mutex_};
  return urid > 0 && urid <= uris_.size() ? uris_[urid - 1].c_str() : nullptr;
}

} // namespace lv2check::runner
