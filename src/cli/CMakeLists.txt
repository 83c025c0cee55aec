find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libedit REQUIRED IMPORTED_TARGET libedit)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(tine ${sources})
target_link_libraries(tine PRIVATE tine_bench tine_server CLI11::CLI11 PkgConfig::libedit)

# Parsing arguments takes far longer to optimise than to do.
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)

install(TARGETS tine)

if(TARGET tine_arrow)
  add_dependencies(tine tine_arrow)
endif()
