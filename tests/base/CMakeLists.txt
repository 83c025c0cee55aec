tine_test(base tine_base)
