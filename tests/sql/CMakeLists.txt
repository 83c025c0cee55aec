tine_test(sql tine_engine)
set_tests_properties(sql PROPERTIES ENVIRONMENT TINE_ALL_MODES=1)
