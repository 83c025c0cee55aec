find_package(OpenSSL REQUIRED)

tine_library(catalog USES base memory types mvcc PRIVATE OpenSSL::Crypto)
