tine_library(algebra USES types functions)
