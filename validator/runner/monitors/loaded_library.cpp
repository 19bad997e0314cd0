#include "validator/runner/monitors/loaded_library.hpp"

#include "validator/runner/monitors/pages.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdint>

namespace lv2check::runner {

std::span<std::byte> LoadedLibrary::variables() const
{
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t end_of_constants = 0;
  for (const ElfW(Phdr) & segment : segments) {
    if (segment.p_type == PT_LOAD && segment.p_flags == (PF_R | PF_W)) {
      begin = segment.p_vaddr;
      end = segment.p_vaddr + segment.p_memsz;
    } else if (segment.p_type == PT_GNU_RELRO) {
      end_of_constants = segment.p_vaddr + segment.p_memsz;
    }
  }
  begin = std::max(begin, end_of_constants) / page_size() * page_size();
  return {base + begin, std::max(begin, end) - begin};
}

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
