cmake_minimum_required(VERSION 3.25)
project(tine VERSION 0.1.0 DESCRIPTION "A hybrid transactional and analytical database"
        LANGUAGES C CXX)

option(TINE_TESTS "Build the tests" ON)
set(TINE_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Targets.cmake)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME server)

if(TINE_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
endif()

# In dependency order: tine_library() refuses a folder that uses one further down.
set(TINE_FOLDERS
    src/base src/memory src/types src/index src/storage src/mvcc src/catalog src/observer
    src/durability src/functions src/algebra src/parser src/binder src/planner src/runtime
    src/compiler src/snapshot src/arrow_plugin src/formats src/execution src/ddl src/copy
    src/system src/engine src/server bench src/cli)
foreach(folder ${TINE_FOLDERS})
  add_subdirectory(${folder})
endforeach()

if(TINE_TESTS)
  file(GLOB test_lists CONFIGURE_DEPENDS tests/*/CMakeLists.txt)
  foreach(list ${test_lists})
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endif()

include(cmake/Packaging.cmake)
