tine_test(engine tine_engine)
