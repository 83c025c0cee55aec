tine_library(types USES memory)
