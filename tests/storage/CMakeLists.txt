tine_test(storage tine_storage)
