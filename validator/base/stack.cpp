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

bool is_authors(const Frame& frame)
{
  return !frame.is_frameworks && !is_in_standard_library(frame);
}

bool is_toolchains_doing(const Stack& stack)
{
  const auto first_outside = std::find_if(
    stack.begin(), stack.end(), [](const Frame& frame) { return !is_in_c_runtime(frame) && !is_in_checker(frame); });
  const auto is_in_ubsan = [](const Frame& frame) {
    return frame.function.starts_with("__ubsan") || file_name(frame.module).starts_with("libubsan");
  };
  const auto is_tls_setup = [](const Frame& frame) { return frame.function.ends_with("tls_get_addr"); };
  return std::any_of(stack.begin(), stack.end(), is_in_ubsan) ||
         std::any_of(stack.begin(), first_outside, is_tls_setup) ||
         (first_outside != stack.begin() && file_name(std::prev(first_outside)->module).starts_with("ld"));
}

bool is_aborting(const Stack& stack)
{
  return std::any_of(stack.begin(), stack.end(), [](const Frame& frame) {
    return is_in_standard_library(frame) && (frame.function.ends_with("abort") || frame.function.ends_with("_fail") ||
                                             frame.function.ends_with("raise") || frame.function == "std::terminate");
  });
}

bool is_in_heap_bookkeeping(const Frame& frame)
{
  return frame.function.starts_with("_int_") || frame.function == "malloc_printerr";
}

} // namespace lv2check
