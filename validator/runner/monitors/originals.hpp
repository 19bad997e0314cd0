// For the files that replace functions of the C library, and pass the calls on.

#pragma once

#include <dlfcn.h>

#include <cstdint>

namespace lv2check::runner {

/// Every function that is replaced takes at most six integers or pointers, which are passed on in their registers.
using Word = std::uintptr_t;
using Original = Word (*)(Word, Word, Word, Word, Word, Word);

inline Original find_original(const char* name) noexcept
{
  // Before glibc 2.36, dlsym gives the obsolete version of the condition variable functions. Sanitizers have no
  // versions.
  const bool has_sanitizer = dlsym(RTLD_DEFAULT, "__sanitizer_set_report_path") != nullptr;
  void* function = has_sanitizer ? nullptr : dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2");
  return reinterpret_cast<Original>(function != nullptr ? function : dlsym(RTLD_NEXT, name));
}

// The original is looked up at start-up, since dlsym could later wait on a lock that a loading plugin holds.
#define FIND_ORIGINAL(name) static Original original_##name = find_original(#name);
#define ORIGINAL(name) (original_##name != nullptr ? original_##name : find_original(#name))

} // namespace lv2check::runner
