find_package(Boost 1.81 REQUIRED)
find_package(FastFloat REQUIRED)
find_package(OpenSSL REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)
find_library(RE2_LIBRARY re2 REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)

tine_library(types USES memory PRIVATE Boost::headers FastFloat::fast_float OpenSSL::Crypto
  ${CCTZ_LIBRARY} ${RE2_LIBRARY} ${XXHASH_LIBRARY})
