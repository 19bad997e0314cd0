#include "validator/runner/playing/library.hpp"

#include "validator/runner/heap/guarded_heap.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <gnu/lib-names.h>
#include <link.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <span>
#include <utility>

namespace lv2check::runner {
namespace {

/// Enough of the library's URIs to suggest the one that was meant.
constexpr std::size_t listed_uris_size = 64U << 10U;

void* preloaded = nullptr;
std::string preloaded_path;

void* open_library(const std::string& path)
{
  expect_library(path);

  guard_library_loading(true);
  void* const library = dlopen(path.c_str(), RTLD_NOW);
  guard_library_loading(false);
  return library;
}

bool has_required_functions(const LV2_Descriptor& descriptor)
{
  bool has_all = true;
  for (const auto& [name, is_set] : {std::pair{"instantiate", descriptor.instantiate != nullptr},
                                     {"connect_port", descriptor.connect_port != nullptr},
                                     {"run", descriptor.run != nullptr},
                                     {"cleanup", descriptor.cleanup != nullptr}}) {
    if (!is_set) {
      record(seen::NullFunction{}, name);
      has_all = false;
    }
  }
  return has_all;
}

} // namespace

void* load_library(const std::string& path)
{
  const PluginCall call{Call::load};
  if (preloaded != nullptr && preloaded_path == path) {
    return std::exchange(preloaded, nullptr);
  }
  if (void* library = open_library(path)) {
    return library;
  }
  // The runner does not link the maths library, but every host does, so a plugin that forgot it still loads there.
  const std::string first_message = dlerror();
  dlopen(LIBM_SO, RTLD_NOW | RTLD_GLOBAL);
  if (void* library = open_library(path)) {
    record(seen::NeedsMathsLibrary{}, first_message);
    return library;
  }
  record(seen::LoadFailure{}, dlerror());
  return nullptr;
}

void unload_library(void* library)
{
  const PluginCall call{Call::unload};
  dlclose(library);
}

void preload_library(const std::string& path)
{
  if (preloaded_path.empty()) {
    preloaded_path = path;
    choose_heap(HeapLayout::guarded_aligned, {});
    preloaded = open_library(path);
    choose_heap(HeapLayout::ordinary, {});
  }
}

PluginLibrary::PluginLibrary(void* library, const std::string& bundle_path, const LV2_Feature* const* features)
{
  // Where a library has both, lilv takes this one.
  if (const auto open = find_function<LV2_Lib_Descriptor_Function>(library, "lv2_lib_descriptor")) {
    const PluginCall call{Call::discover};
    library_descriptor_ = open(bundle_path.c_str(), features);
    has_entry_point_ = true;
    if (library_descriptor_ != nullptr) {
      const bool lacks_function = library_descriptor_->cleanup == nullptr || library_descriptor_->get_plugin == nullptr;
      record(seen::LibraryDescriptor{library_descriptor_->size, lacks_function ? 1U : 0U},
             library_descriptor_->cleanup == nullptr ? "cleanup" : "get_plugin");
    } else {
      record(seen::NoLibraryDescriptor{});
    }
    return;
  }
  descriptor_function_ = find_function<LV2_Descriptor_Function>(library, "lv2_descriptor");
  has_entry_point_ = descriptor_function_ != nullptr;
  if (!has_entry_point_) {
    record(seen::NoEntryPoint{});
  }
}

PluginLibrary::~PluginLibrary()
{
  if (library_descriptor_ != nullptr && library_descriptor_->cleanup != nullptr) {
    const PluginCall call{Call::library_cleanup};
    library_descriptor_->cleanup(library_descriptor_->handle);
  }
}

const LV2_Descriptor* PluginLibrary::at(std::uint32_t index) const
{
  if (library_descriptor_ != nullptr && library_descriptor_->get_plugin != nullptr) {
    return library_descriptor_->get_plugin(library_descriptor_->handle, index);
  }
  return descriptor_function_ != nullptr ? descriptor_function_(index) : nullptr;
}

const LV2_Descriptor* PluginLibrary::find(const std::string& uri) const
{
  if (!has_entry_point_) {
    return nullptr;
  }
  std::string other_uris;
  for (std::uint32_t index = 0; index < descriptor_limit; ++index) {
    const PluginCall call{Call::discover};
    const LV2_Descriptor* descriptor = at(index);
    if (descriptor == nullptr) {
      break;
    }
    if (descriptor->URI != nullptr && descriptor->URI == uri) {
      return has_required_functions(*descriptor) ? descriptor : nullptr;
    }
    if (descriptor->URI != nullptr && other_uris.size() < listed_uris_size) {
      other_uris.append(descriptor->URI).append("\n");
    }
  }
  record(seen::NoDescriptor{}, other_uris);
  return nullptr;
}

std::uint64_t linked_code_bytes(void* handle)
{
  struct Count {
    const link_map* library = nullptr;
    bool is_past_library = false;
    std::uint64_t bytes = 0;
  } count;
  dlinfo(handle, RTLD_DI_LINKMAP, static_cast<void*>(&count.library));
  const auto add = [](dl_phdr_info* module, std::size_t /*size*/, void* data) {
    constexpr std::array runtimes{"/libm.so", "/libmvec.so", "/libstdc++.so", "/libgcc_s.so"};
    Count& sum = *static_cast<Count*>(data);
    const bool is_runtime = std::any_of(runtimes.begin(), runtimes.end(), [&](const char* name) {
      return std::strstr(module->dlpi_name, name) != nullptr;
    });
    for (const ElfW(Phdr) & segment : std::span{module->dlpi_phdr, module->dlpi_phnum}) {
      if (sum.is_past_library && !is_runtime && segment.p_type == PT_LOAD && (segment.p_flags & PF_X) != 0) {
        sum.bytes += segment.p_memsz;
      }
    }
    sum.is_past_library = sum.is_past_library || module->dlpi_name == sum.library->l_name;
    return 0;
  };
  if (count.library != nullptr) {
    dl_iterate_phdr(add, &count);
  }
  return count.bytes;
}

} // namespace lv2check::runner
