tine_test(compiler tine_compiler)
