find_package(fmt REQUIRED)

tine_library(base PUBLIC fmt::fmt Threads::Threads)
target_include_directories(tine_base PUBLIC ${PROJECT_SOURCE_DIR}/src)
set_source_files_properties(version.cpp PROPERTIES
  COMPILE_DEFINITIONS TINE_VERSION="${PROJECT_VERSION}")
