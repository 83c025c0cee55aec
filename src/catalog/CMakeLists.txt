tine_library(catalog USES base types)
