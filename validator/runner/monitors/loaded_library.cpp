#include "validator/runner/monitors/loaded_library.hpp"

#include <dlfcn.h>

#include <cstdint>

namespace lv2check::runner {

LoadedLibrary locate_library(void* handle)
{
  link_map* wanted = nullptr;
  if (dlinfo(handle, RTLD_DI_LINKMAP, &wanted) != 0) {
    return {};
  }
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader's own type
  LoadedLibrary library{reinterpret_cast<std::byte*>(wanted->l_addr)};
  dl_iterate_phdr(
    [](dl_phdr_info* module, std::size_t /*size*/, void* result) {
      auto& found = *static_cast<LoadedLibrary*>(result);
      if (module->dlpi_addr == reinterpret_cast<std::uintptr_t>(found.base)) {
        found.segments = {module->dlpi_phdr, module->dlpi_phnum};
      }
      return found.segments.empty() ? 0 : 1;
    },
    &library);
  return library;
}

} // namespace lv2check::runner
