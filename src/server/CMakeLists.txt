find_package(OpenSSL REQUIRED)

tine_library(server USES engine PRIVATE OpenSSL::SSL OpenSSL::Crypto)
