tine_test(snapshot tine_engine)
