# Builds a runner for each ARM processor whose cross compiler is installed. Each is this project again, in a folder of
# its own.
include(ExternalProject)
option(LV2CHECK_CROSS_RUNNERS "Build runners for other processors, where their compilers are installed" ON)

add_custom_target(cross-behaviours)

function(lv2check_cross_runner processor triplet)
  find_program(LV2CHECK_COMPILER_${processor} ${triplet}-g++)
  if(NOT LV2CHECK_COMPILER_${processor} OR CMAKE_LIBRARY_ARCHITECTURE STREQUAL triplet)
    return()
  endif()
  set(folder ${PROJECT_BINARY_DIR}/cross/${processor})
  # The headers of LV2 and Xlib are the same for every processor. Those of the C library are not, and must come first.
  set(flags ${LV2_INCLUDEDIR} ${X11_INCLUDEDIR} ${LV2_INCLUDE_DIRS})
  list(TRANSFORM flags PREPEND -idirafter)
  list(JOIN flags " " flags)
  set(build ${CMAKE_COMMAND} -E env --unset=MAKEFLAGS ${CMAKE_COMMAND} --build ${folder} --target)
  ExternalProject_Add(runner-${processor}
    SOURCE_DIR ${PROJECT_SOURCE_DIR} BINARY_DIR ${folder} PREFIX ${folder}-steps
    CMAKE_ARGS -DLV2CHECK_RUNNER_FOR=${processor} -DLV2CHECK_HELPER_DIR=${LV2CHECK_HELPER_DIR}
      -DLV2CHECK_WERROR=${LV2CHECK_WERROR} -DCMAKE_UNITY_BUILD=${CMAKE_UNITY_BUILD}
      -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=${LV2CHECK_COMPILER_${processor}}
      # Without the first, GCC remarks on changes in its own history.
      "-DCMAKE_CXX_FLAGS=-Wno-psabi ${flags}" -DCMAKE_EXE_LINKER_FLAGS= -DCMAKE_MODULE_LINKER_FLAGS=
    BUILD_COMMAND ${build} lv2check-runner BUILD_ALWAYS ON INSTALL_COMMAND ""
    LOG_CONFIGURE ON LOG_BUILD ON LOG_MERGED_STDOUTERR ON LOG_OUTPUT_ON_FAILURE ON)
  add_dependencies(lv2check runner-${processor})
  install(PROGRAMS ${LV2CHECK_HELPER_DIR}/lv2check-runner-${processor} DESTINATION libexec/lv2check)

  add_custom_target(behaviours-${processor} COMMAND ${build} behaviours)
  add_dependencies(behaviours-${processor} runner-${processor})
  add_dependencies(cross-behaviours behaviours-${processor})
endfunction()

if(LV2CHECK_CROSS_RUNNERS)
  lv2check_cross_runner(aarch64 aarch64-linux-gnu)
  lv2check_cross_runner(armhf arm-linux-gnueabihf)
endif()
