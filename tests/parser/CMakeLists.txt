tine_test(parser tine_parser)
