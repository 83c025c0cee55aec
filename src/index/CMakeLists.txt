tine_library(index USES base memory types)
