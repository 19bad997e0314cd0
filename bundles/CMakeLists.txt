# Assembles a bundle under bundles/ in the build tree, from a folder with one source file and its Turtle.
function(lv2check_example name)
  set(bundle ${CMAKE_CURRENT_BINARY_DIR}/${name}.lv2)
  add_library(${name} MODULE ${name}.lv2/${name}.cpp)
  set_target_properties(${name} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${bundle} CXX_VISIBILITY_PRESET hidden)
  target_compile_options(${name} PRIVATE -fno-sanitize=all)
  target_link_options(${name} PRIVATE -fno-sanitize=all LINKER:--no-undefined)
  configure_file(${name}.lv2/manifest.ttl ${bundle}/manifest.ttl COPYONLY)
  configure_file(${name}.lv2/${name}.ttl ${bundle}/${name}.ttl COPYONLY)
endfunction()

lv2check_example(amp)
lv2check_example(midi-gate)

# The LV2 ontologies and our own term lists are compiled in, so that results do not depend on what is installed.
find_path(LV2_SPECIFICATION_DIR core.lv2/lv2core.ttl REQUIRED
  HINTS ${LV2_PREFIX} PATH_SUFFIXES lib/lv2 lib64/lv2 lib/${CMAKE_LIBRARY_ARCHITECTURE}/lv2)
file(GLOB vocabularies CONFIGURE_DEPENDS vocabularies/*.ttl)
foreach(name schemas core atom buf-size data-access dynmanifest event instance-access log midi morph options parameters
             patch port-groups port-props presets resize-port state time ui units uri-map urid worker)
  file(GLOB files ${LV2_SPECIFICATION_DIR}/${name}.lv2/*.ttl)
  if(NOT files)
    message(FATAL_ERROR "${LV2_SPECIFICATION_DIR}/${name}.lv2 is missing from the LV2 installation")
  endif()
  list(FILTER files EXCLUDE REGEX "(/manifest|/people|[./]meta)\\.ttl$")
  list(APPEND vocabularies ${files})
endforeach()

lv2check_embed(model validator/model/vocabularies.hpp embedded_vocabularies ${vocabularies})
