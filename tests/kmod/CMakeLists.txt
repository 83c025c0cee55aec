# Needs the module, so scripts/test-kmod.sh runs it in a guest and CTest leaves it alone.
add_executable(kmod_test module_test.cpp ../observer/backends/page_bits_test.cpp)
target_include_directories(kmod_test PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(kmod_test PRIVATE -O0)
target_link_libraries(kmod_test PRIVATE tine_observer GTest::gtest_main)

add_executable(leave_guest leave_guest.cpp)
add_dependencies(kmod_test leave_guest)
