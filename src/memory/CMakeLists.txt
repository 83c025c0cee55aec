find_library(NUMA_LIBRARY numa REQUIRED)

tine_library(memory USES base PRIVATE ${NUMA_LIBRARY})
