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
