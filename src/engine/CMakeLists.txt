tine_library(engine USES observer snapshot compiler planner sql formats)
