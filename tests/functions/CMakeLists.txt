tine_test(functions tine_functions)
