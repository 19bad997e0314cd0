#include "validator/runner/host/urid_map.hpp"

#include "validator/runner/host/handles.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/recorder.hpp"

namespace lv2check::runner {

namespace {

LV2_URID map_for_plugin(void* handle, Service service, const char* function, const char* uri)
{
  if (is_audio_call(current_call())) {
    notice(Anomaly::map_in_audio_call, function);
  }
  return owner_of<UridMap>(handle, service, function).map(uri);
}

} // namespace

UridMap::UridMap(const std::vector<std::string>& first_uris)
  : map_{make_handle(Service::map, this),
         [](void* handle, const char* uri) { return map_for_plugin(handle, Service::map, "map", uri); }},
    unmap_{make_handle(Service::unmap, this),
           [](void* handle, LV2_URID urid) { return owner_of<UridMap>(handle, Service::unmap, "unmap").unmap(urid); }},
    old_map_{{make_handle(Service::uri_map, this), [](void* handle, const char* /*context*/, const char* uri) {
                return map_for_plugin(handle, Service::uri_map, "uri_to_id", uri);
              }}}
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

std::vector<std::string> UridMap::uris()
{
  const std::lock_guard lock{mutex_};
  return {uris_.begin(), uris_.end()};
}

} // namespace lv2check::runner
