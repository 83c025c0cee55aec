find_package(OpenSSL REQUIRED)

tine_library(catalog USES base memory types PRIVATE OpenSSL::Crypto)
