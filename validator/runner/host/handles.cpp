#include "validator/runner/host/handles.hpp"

#include "validator/runner/monitors/anomalies.hpp"

#include <array>
#include <atomic>

namespace lv2check::runner {
namespace {

struct Handle {
  void* owner;
  const Handle* older;
};

std::array<std::atomic<Handle*>, static_cast<std::size_t>(Service::ui_feature) + 1> newest_handles{};

} // namespace

void* make_handle(Service service, void* owner)
{
  std::atomic<Handle*>& newest = newest_handles[static_cast<std::size_t>(service)];
  return newest = new Handle{owner, newest};
}

void* find_owner(void* handle, Service service, const char* function)
{
  const Handle* const newest = newest_handles[static_cast<std::size_t>(service)];
  for (const Handle* known = newest; known != nullptr; known = known->older) {
    if (known == handle) {
      return known->owner;
    }
  }
  notice(Anomaly::wrong_handle, function);
  return newest->owner;
}

} // namespace lv2check::runner
