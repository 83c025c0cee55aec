tine_library(observer USES mvcc)
# For the kernel module's interface.
target_include_directories(tine_observer PRIVATE ${PROJECT_SOURCE_DIR})
