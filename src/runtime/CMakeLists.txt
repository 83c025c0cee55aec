tine_library(runtime USES algebra catalog mvcc PRIVATE ${NUMA_LIBRARY})
