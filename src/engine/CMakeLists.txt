tine_library(engine USES durability observer snapshot compiler planner sql formats)
