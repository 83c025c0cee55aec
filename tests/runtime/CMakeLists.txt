tine_test(runtime tine_runtime)
