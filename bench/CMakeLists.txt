tine_library(bench USES engine)
target_include_directories(tine_bench PUBLIC ${PROJECT_SOURCE_DIR})

# The workloads are text files; the binary carries them, so that it runs anywhere.
file(GLOB_RECURSE texts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     ch/*.sql experiments/*.sql driver/*.css)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${texts})
set(entries "")
foreach(path ${texts})
  file(READ ${path} text)
  string(APPEND entries "{\"${path}\", R\"embedded(${text})embedded\"},\n")
endforeach()
file(CONFIGURE OUTPUT embedded_files.inc CONTENT "@entries@" @ONLY)
target_include_directories(tine_bench PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
