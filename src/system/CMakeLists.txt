tine_library(system USES execution)
