# The folders are fixed, since lv2check finds its helpers relative to itself, wherever the prefix is moved.
install(TARGETS lv2check DESTINATION bin)
install(TARGETS lv2check-keeper lv2check-lilv lv2check-runner lv2check-tool-runner DESTINATION libexec/lv2check)
install(FILES lv2check.1 DESTINATION share/man/man1)
install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME lv2check)
# Debian's zsh looks in the first folder under /usr, and in the second under /usr/local.
foreach(folder vendor-completions site-functions)
  install(FILES completion.zsh DESTINATION share/zsh/${folder} RENAME _lv2check)
endforeach()
install(FILES completion.fish DESTINATION share/fish/vendor_completions.d RENAME lv2check.fish)
install(PROGRAMS lv2check-complete DESTINATION libexec/lv2check)
install(FILES ${PROJECT_SOURCE_DIR}/reports/report.schema.json DESTINATION share/lv2check)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/lv2check)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/lv2check)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(lv2check-config-version.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES lv2check-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/lv2check-config-version.cmake
  DESTINATION share/cmake/lv2check)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lv2check contributors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_BINARY_DIR}/packing.cmake)
file(WRITE ${CPACK_PROJECT_CONFIG_FILE} "set(SHLIBDEPS_EXECUTABLE \"${CMAKE_CURRENT_SOURCE_DIR}/own-dependencies\")\n")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libasan8 | libasan6")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gdb, libstdc++6-arm64-cross, libstdc++6-armhf-cross, libgl1-mesa-dri, libsuil-0-0, qemu-user, valgrind, xvfb")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Checks the data of LV2 bundles, and fuzzes their plugins with legal host calls.")
include(CPack)
