#include "validator/base/stack.hpp"

#include "validator/base/files.hpp"
#include "validator/base/text.hpp"

#include <algorithm>

namespace lv2check {
namespace {

bool starts_with_any(std::string_view text, std::initializer_list<std::string_view> prefixes)
{
  return std::any_of(prefixes.begin(), prefixes.end(),
                     [&](std::string_view prefix) { return text.starts_with(prefix); });
}

} // namespace

bool is_in_c_runtime(const Frame& frame)
{
  return starts_with_any(file_name(frame.module), {"libc.so", "ld-linux", "ld64.so", "linux-vdso"});
}

bool is_in_checker(const Frame& frame)
{
  return starts_with_any(file_name(frame.module),
                         {"libasan.so", "libtsan.so", "libubsan.so", "libclang_rt.", "vgpreload_"});
}

bool is_in_standard_library(const Frame& frame)
{
  return is_in_c_runtime(frame) || is_in_checker(frame) ||
         starts_with_any(file_name(frame.module),
                         {"libm.so", "libstdc++.so", "libc++.so", "libc++abi.so", "libgcc_s.so"}) ||
         starts_with_any(frame.function, {"std::", "__gnu_cxx::", "__gthread_", "operator new", "operator delete"}) ||
         has_substring(frame.file, "/include/c++/");
}

} // namespace lv2check
