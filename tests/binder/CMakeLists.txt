tine_test(binder tine_binder)
