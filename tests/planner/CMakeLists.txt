tine_test(planner tine_planner tine_binder)
