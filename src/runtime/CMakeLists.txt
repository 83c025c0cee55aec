find_package(TBB REQUIRED COMPONENTS tbb tbbmalloc)

tine_library(runtime USES algebra catalog mvcc PRIVATE TBB::tbb)

# TBB would load its allocator with dlopen(), which can hang a forked child.
target_link_libraries(tine_runtime PRIVATE
  -Wl,--push-state,--no-as-needed TBB::tbbmalloc -Wl,--pop-state)
