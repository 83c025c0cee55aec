tine_test(parser tine_sql)
