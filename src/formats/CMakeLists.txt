find_package(PkgConfig REQUIRED)
pkg_check_modules(decompressors REQUIRED IMPORTED_TARGET zlib libzstd)

tine_library(formats USES types storage PRIVATE ${CMAKE_DL_LIBS} PkgConfig::decompressors)
