find_package(Boost 1.81 REQUIRED)
find_package(FastFloat REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)
find_library(UNISTRING_LIBRARY unistring REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)

tine_library(types USES memory PRIVATE Boost::headers FastFloat::fast_float
  ${CCTZ_LIBRARY} ${UNISTRING_LIBRARY} ${XXHASH_LIBRARY})
