cmake_minimum_required(VERSION 3.22)
project(lv2check VERSION 0.3.0 DESCRIPTION "Conformance checker for LV2 audio plugins" LANGUAGES CXX)

option(LV2CHECK_TESTS "Build the tests" ON)
option(LV2CHECK_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast -Wcast-qual -Wdouble-promotion
  -Wformat=2 -Wimplicit-fallthrough -Wnon-virtual-dtor -Woverloaded-virtual -Wundef
  $<$<BOOL:${LV2CHECK_WERROR}>:-Werror>)

# Where files are joined, Clang takes the private names of one for the globals of the next.
if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  add_compile_options(-Wno-shadow)
endif()

# lv2check looks for its helper programs here, relative to itself.
if(NOT LV2CHECK_RUNNER_FOR)
  set(LV2CHECK_HELPER_DIR ${PROJECT_BINARY_DIR}/libexec/lv2check)
endif()

function(lv2check_helper name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${LV2CHECK_HELPER_DIR})
  if(TARGET lv2check)
    add_dependencies(lv2check ${name})
  endif()
endfunction()

# A build for another processor, which validator/runner/cross_builds.cmake has started. It needs no library.
if(LV2CHECK_RUNNER_FOR)
  add_subdirectory(validator/runner)
  include(fixtures/behaviours.cmake)
  return()
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(LV2 REQUIRED IMPORTED_TARGET lv2>=1.18)
pkg_check_modules(SORD REQUIRED IMPORTED_TARGET serd-0 sord-0)
pkg_check_modules(SRATOM REQUIRED IMPORTED_TARGET sratom-0)
pkg_check_modules(LILV REQUIRED IMPORTED_TARGET lilv-0)
pkg_check_modules(ELFUTILS REQUIRED IMPORTED_TARGET libdw libelf)
pkg_check_modules(CAPSTONE REQUIRED IMPORTED_TARGET capstone)
pkg_check_modules(SOUND REQUIRED IMPORTED_TARGET kissfft-float ogg sndfile)
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle)
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(TOML REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(X11 REQUIRED x11)
pkg_check_modules(XCB REQUIRED xcb)
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)

include_directories(SYSTEM ${LV2_INCLUDE_DIRS})

# Makes a library of the sources in and below a folder. Its *_test.cpp files go to the unit tests.
function(lv2check_library name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "(_test|/main)\\.cpp$")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

# Compiles text files into a library, as the function that a header declares.
function(lv2check_embed target header function)
  set(documents "")
  foreach(file ${ARGN})
    file(READ ${file} text)
    get_filename_component(name ${file} NAME)
    string(APPEND documents "    {\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  configure_file(${PROJECT_SOURCE_DIR}/validator/base/embedded.cpp.in ${function}.cpp @ONLY)
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
endfunction()

add_subdirectory(validator)
add_subdirectory(checks)
add_subdirectory(reports)
add_subdirectory(bundles)
add_subdirectory(ci/package)
add_subdirectory(fixtures/demo demo)

if(LV2CHECK_TESTS)
  enable_testing()
  add_subdirectory(fixtures)
endif()
