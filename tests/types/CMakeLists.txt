tine_test(types tine_types)
