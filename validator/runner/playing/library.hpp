#pragma once

#include <dlfcn.h>
#include <lv2/core/lv2.h>

#include <cstdint>
#include <string>

namespace lv2check::runner {

/// Far more descriptors than any library holds. A list that gets this long has no end.
constexpr std::uint32_t descriptor_limit = 10000;

/// Loads a library with every symbol resolved, as hosts do. Records why, and returns null, if that fails.
void* load_library(const std::string& path);

void unload_library(void* library);

/// Loads a library in the runner itself, for `load_library` to hand to each player that asks for it.
void preload_library(const std::string& path);

/// The plugins of a library, through either entry point.
class PluginLibrary {
public:
  /// Records the lack of an entry point. The path and features have to outlive the library.
  PluginLibrary(void* library, const std::string& bundle_path, const LV2_Feature* const* features);
  PluginLibrary(const PluginLibrary&) = delete;
  PluginLibrary& operator=(const PluginLibrary&) = delete;
  ~PluginLibrary();

  /// A descriptor that is safe to call. Records why, and returns null, if there is none.
  const LV2_Descriptor* find(const std::string& uri) const;

  /// The caller brackets this with a PluginCall.
  const LV2_Descriptor* at(std::uint32_t index) const;

  bool has_entry_point() const { return has_entry_point_; }

private:
  LV2_Descriptor_Function descriptor_function_ = nullptr;
  const LV2_Lib_Descriptor* library_descriptor_ = nullptr;
  bool has_entry_point_ = false;
};

template<class Function>
Function find_function(void* library, const char* name)
{
  return reinterpret_cast<Function>(dlsym(library, name));
}

/// The size of the code that was loaded after a library, beside that of the C and C++ runtimes.
std::uint64_t linked_code_bytes(void* handle);

} // namespace lv2check::runner
