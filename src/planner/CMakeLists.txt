tine_library(planner USES algebra catalog)
