find_package(Boost 1.81 REQUIRED)
find_package(FastFloat REQUIRED)
find_package(OpenSSL REQUIRED)
find_library(RE2_LIBRARY re2 REQUIRED)

tine_library(functions USES types PRIVATE Boost::headers FastFloat::fast_float OpenSSL::Crypto
  ${RE2_LIBRARY})
