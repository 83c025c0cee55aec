tine_test(index tine_index)
