# One libFuzzer program for each *_fuzz.cpp; see README.md.
option(TINE_FUZZ "Build the fuzz targets" OFF)
if(NOT TINE_FUZZ)
  return()
endif()
if(NOT TINE_SANITIZE MATCHES "fuzzer-no-link")
  message(FATAL_ERROR "TINE_FUZZ needs coverage: add -DTINE_SANITIZE=fuzzer-no-link,address,undefined")
endif()

# A target builds only the folder that it is listed under, and otherwise the whole server.
set(values_fuzz_uses tine_types)
set(formats_fuzz_uses tine_formats)

file(GLOB sources CONFIGURE_DEPENDS *_fuzz.cpp)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  if(NOT ${name}_uses)
    set(${name}_uses tine_server)
  endif()
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE ${${name}_uses})
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()
