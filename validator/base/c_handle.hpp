#pragma once

#include <memory>

namespace lv2check {

template<auto Free>
struct FreeWith {
  template<class T>
  void operator()(T* handle) const noexcept
  {
    Free(handle); // NOLINT(cppcoreguidelines-no-malloc): this is the RAII that the check asks for
  }
};

/// Owns a handle from a C library, and releases it with that library's function.
template<class T, auto Free>
using CHandle = std::unique_ptr<T, FreeWith<Free>>;

} // namespace lv2check
