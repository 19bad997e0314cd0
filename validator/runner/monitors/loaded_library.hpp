#pragma once

#include <link.h>

#include <cstddef>
#include <span>

namespace lv2check::runner {

/// Where a library lies in memory.
struct LoadedLibrary {
  std::byte* base = nullptr;
  std::span<const ElfW(Phdr)> segments{};

  /// What stays writable once it is loaded, from the start of a page on.
  std::span<std::byte> variables() const;
};

/// For a handle from dlopen. It has no segments if the loader does not tell.
LoadedLibrary locate_library(void* handle);

} // namespace lv2check::runner
