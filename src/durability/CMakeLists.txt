find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)

tine_library(durability USES catalog mvcc observer PRIVATE ${XXHASH_LIBRARY})
target_include_directories(tine_durability SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
