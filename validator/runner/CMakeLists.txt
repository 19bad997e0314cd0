# The runner shares only the C library with a plugin, so that it hides no library that the plugin forgot to link.
# It has no exception tables, so that what a plugin throws ends in std::terminate at the throw, as in a C host.
file(GLOB_RECURSE runner_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER runner_sources EXCLUDE REGEX "_test\\.cpp|heap_interceptors|copy_interceptors|host_heap|tool_start")
add_library(runner OBJECT ${runner_sources} ../base/child_processes.cpp ../base/utf8.cpp)
# The runner links no library that could name a system call, so the names come from the compiler's own headers.
execute_process(COMMAND ${CMAKE_CXX_COMPILER} -dM -E -include asm/unistd.h -x c++ /dev/null
  OUTPUT_VARIABLE macros COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "#define __NR_[a-z0-9_]+ [^\n]*" system_calls "${macros}")
list(FILTER system_calls EXCLUDE REGEX " __NR_[a-z0-9_]+$") # Another name for one of the others.
list(TRANSFORM system_calls REPLACE "#define __NR_([^ ]*).*" "LV2CHECK_SYSTEM_CALL(\\1)\n")
list(SORT system_calls)
list(JOIN system_calls "" system_calls)
file(CONFIGURE OUTPUT generated/system_calls.inc CONTENT "@system_calls@" @ONLY)
target_include_directories(runner SYSTEM PRIVATE ${X11_INCLUDE_DIRS} ${CMAKE_CURRENT_BINARY_DIR}/generated)
# These redefine the C library, or bring in the macros of Xlib.
set_source_files_properties(monitors/interceptors.cpp monitors/file_interceptors.cpp
  monitors/system_call_interceptors.cpp monitors/signal_interceptors.cpp heap/heap_interceptors.cpp
  heap/copy_interceptors.cpp ui/xlib_errors.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(runner PUBLIC -fno-exceptions -fasynchronous-unwind-tables -fno-sanitize=all -U_FORTIFY_SOURCE)
# At -O2, GCC leaves the loops over samples as they are, and those are a tenth of the time of a light plugin.
target_compile_options(runner PRIVATE -ftree-vectorize)
target_compile_definitions(runner PUBLIC _FILE_OFFSET_BITS=64)
target_link_options(runner PUBLIC
  -fno-sanitize=all -static-libstdc++ -static-libgcc LINKER:--as-needed,--exclude-libs,ALL,-z,now
  LINKER:--export-dynamic-symbol=__sanitizer_cov_*,--export-dynamic-symbol=__sancov_lowest_stack
  LINKER:--export-dynamic-symbol=lv2check_*)
# In an archive, its operators are hidden from plugins like those of the C++ runtime.
add_library(host-heap STATIC host/host_heap.cpp)
target_compile_options(host-heap PRIVATE -fno-exceptions -fno-sanitize=all)
lv2check_helper(lv2check-runner heap/heap_interceptors.cpp heap/copy_interceptors.cpp)
target_link_libraries(lv2check-runner PRIVATE runner host-heap)
if(LV2CHECK_RUNNER_FOR)
  set_target_properties(lv2check-runner PROPERTIES OUTPUT_NAME lv2check-runner-${LV2CHECK_RUNNER_FOR})
  return()
endif()
lv2check_helper(lv2check-tool-runner monitors/tool_start.cpp)
target_link_libraries(lv2check-tool-runner PRIVATE runner)
# Where addresses cannot be kept from being random, as in containers, a movable program may land on a sanitizer's own.
target_link_options(lv2check-tool-runner PRIVATE -no-pie)
