tine_library(ddl USES execution)
