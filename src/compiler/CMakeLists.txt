find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/cmake)
find_package(asmjit REQUIRED CONFIG)

tine_library(compiler USES algebra runtime PRIVATE LLVM asmjit::asmjit)
target_include_directories(tine_compiler SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
