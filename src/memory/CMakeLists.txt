tine_library(memory USES base)
