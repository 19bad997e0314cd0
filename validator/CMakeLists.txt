lv2check_library(base base fmt::fmt Threads::Threads)
lv2check_library(findings findings base)
lv2check_library(model model base PkgConfig::SORD PkgConfig::RE2 PkgConfig::ELFUTILS)
lv2check_library(script script model PkgConfig::SRATOM nlohmann_json::nlohmann_json)
lv2check_library(search search script PkgConfig::CAPSTONE)
lv2check_library(process process model PkgConfig::RE2 PkgConfig::ELFUTILS PkgConfig::EXPAT)
lv2check_library(toml toml base PkgConfig::TOML)
lv2check_library(gate gate findings toml)
lv2check_library(hosts hosts findings script toml)
lv2check_library(frameworks frameworks findings model toml)
lv2check_library(emit emit script)
file(GLOB c_parts CONFIGURE_DEPENDS emit/parts/*.c)
lv2check_embed(emit validator/emit/c_parts.hpp embedded_c_parts ${c_parts})
lv2check_library(engine engine checks emit frameworks hosts process search)
lv2check_library(cli cli engine gate reports CLI11::CLI11)
target_compile_definitions(findings PRIVATE LV2CHECK_VERSION="${PROJECT_VERSION}")

add_executable(lv2check cli/main.cpp)
target_link_libraries(lv2check PRIVATE cli)
set_target_properties(lv2check PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

function(lv2check_helper name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${LV2CHECK_HELPER_DIR})
  add_dependencies(lv2check ${name})
endfunction()

file(GLOB keeper_sources CONFIGURE_DEPENDS keeper/*.cpp)
lv2check_helper(lv2check-keeper ${keeper_sources})
target_link_libraries(lv2check-keeper PRIVATE PkgConfig::SECCOMP)
# It starts for every plugin, and loading the C++ library would take longer than all that it does.
target_link_options(lv2check-keeper PRIVATE -static-libstdc++ -static-libgcc LINKER:--as-needed)

lv2check_helper(lv2check-lilv lilv_probe/main.cpp)
target_link_libraries(lv2check-lilv PRIVATE base PkgConfig::LILV)

# The runner shares only the C library with a plugin, so that it hides no library that the plugin forgot to link.
# It has no exception tables, so that what a plugin throws ends in std::terminate at the throw, as in a C host.
file(GLOB_RECURSE runner_sources CONFIGURE_DEPENDS runner/*.cpp)
list(FILTER runner_sources EXCLUDE REGEX "heap_interceptors|host_heap|tool_start")
add_library(runner OBJECT ${runner_sources} base/utf8.cpp)
# The runner links no library that could name a system call, so the names come from the compiler's own headers.
execute_process(COMMAND ${CMAKE_CXX_COMPILER} -dM -E -include asm/unistd.h -x c++ /dev/null
  OUTPUT_VARIABLE macros COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "#define __NR_[a-z0-9_]+" system_calls "${macros}")
list(TRANSFORM system_calls REPLACE "#define __NR_(.*)" "LV2CHECK_SYSTEM_CALL(\\1)\n")
list(SORT system_calls)
list(JOIN system_calls "" system_calls)
file(CONFIGURE OUTPUT generated/system_calls.inc CONTENT "@system_calls@" @ONLY)
target_include_directories(runner SYSTEM PRIVATE ${X11_INCLUDE_DIRS} ${CMAKE_CURRENT_BINARY_DIR}/generated)
# These redefine the C library, or bring in the macros of Xlib.
set_source_files_properties(runner/monitors/interceptors.cpp runner/monitors/file_interceptors.cpp runner/host/x_display.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(runner PUBLIC -fno-exceptions -fasynchronous-unwind-tables -fno-sanitize=all -U_FORTIFY_SOURCE)
target_link_options(runner PUBLIC
  -fno-sanitize=all -static-libstdc++ -static-libgcc LINKER:--as-needed,--exclude-libs,ALL,-z,now
  LINKER:--export-dynamic-symbol=__sanitizer_cov_*,--export-dynamic-symbol=__sancov_lowest_stack
  LINKER:--export-dynamic-symbol=lv2check_*)
# In an archive, its operators are hidden from plugins like those of the C++ runtime.
add_library(host-heap STATIC runner/host/host_heap.cpp)
target_compile_options(host-heap PRIVATE -fno-exceptions -fno-sanitize=all)
lv2check_helper(lv2check-runner runner/monitors/heap_interceptors.cpp)
target_link_libraries(lv2check-runner PRIVATE runner host-heap)
lv2check_helper(lv2check-tool-runner runner/monitors/tool_start.cpp)
target_link_libraries(lv2check-tool-runner PRIVATE runner)
# Where addresses cannot be kept from being random, as in containers, a movable program may land on a sanitizer's own.
target_link_options(lv2check-tool-runner PRIVATE -no-pie)
