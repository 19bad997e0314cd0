#pragma once

// The opaque handles of the host's features. Each is distinct, so that a plugin which mixes them up is noticed.
namespace lv2check::runner {

enum class Service {
  map,
  unmap,
  uri_map,
  log,
  event,
  resize,
  schedule,
  respond,
  store,
  retrieve,
  map_path,
  make_path,
  free_path,
  ui_feature
};

/// The owner has to live as long as the player.
void* make_handle(Service service, void* owner);

/// Notices a handle that is not one of this service's, and then gives the newest owner, so that the plugin can go on.
void* find_owner(void* handle, Service service, const char* function);

template<class Owner>
Owner& owner_of(void* handle, Service service, const char* function)
{
  return *static_cast<Owner*>(find_owner(handle, service, function));
}

} // namespace lv2check::runner
