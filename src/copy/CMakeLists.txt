tine_library(copy USES formats execution)
