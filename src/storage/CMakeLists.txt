find_package(hwy REQUIRED)

tine_library(storage USES types PRIVATE hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
