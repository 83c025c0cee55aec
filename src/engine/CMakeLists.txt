tine_library(engine USES snapshot compiler planner sql formats)
