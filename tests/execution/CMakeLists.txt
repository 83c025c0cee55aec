tine_test(execution tine_engine)
