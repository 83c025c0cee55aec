# One target per folder, made of every source file below it.

# tine_library(NAME [USES folder...] [PUBLIC library...] [PRIVATE library...])
function(tine_library name)
  cmake_parse_arguments(arg "" "" "USES;PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(tine_${name} STATIC ${sources})
  list(TRANSFORM TINE_FOLDERS REPLACE "^src/" "" OUTPUT_VARIABLE order)
  list(FIND order ${name} own_rank)
  foreach(used ${arg_USES})
    list(FIND order ${used} rank)
    if(rank LESS 0 OR rank GREATER_EQUAL own_rank)
      message(FATAL_ERROR "${name} may not use ${used}, which is not above it")
    endif()
    target_link_libraries(tine_${name} PUBLIC tine_${used})
  endforeach()
  target_link_libraries(tine_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()

# tine_test(NAME library...): the GoogleTest program NAME_test. It links only what it names, so a
# folder that reaches for one below it fails to link.
function(tine_test name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${name}_test PRIVATE TINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name}_test PRIVATE ${ARGN} GTest::gtest_main)
  # Test bodies take longer to optimise than to run.
  target_compile_options(${name}_test PRIVATE -O0)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endfunction()
