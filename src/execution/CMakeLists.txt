tine_library(execution USES durability binder planner compiler snapshot)
