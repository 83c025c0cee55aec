tine_library(engine USES execution ddl copy system)
