tine_test(parser tine_binder)
