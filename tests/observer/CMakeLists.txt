tine_test(observer tine_observer)
