tine_test(ddl tine_engine)
