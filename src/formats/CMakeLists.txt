tine_library(formats USES types)
